/** As the manuals write numbers: `0xFF800002`. */
export const hex = (value: number | bigint, digits = 8): string =>
  `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
