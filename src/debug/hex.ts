export { hex } from '../parts/hex';
