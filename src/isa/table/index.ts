import type { Row } from '../row';

export const TABLE: readonly Row[] = [];
