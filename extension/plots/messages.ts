/** What passes between the extension and a plot's page. */

export interface Column {
  readonly name: string;
  readonly values: Float64Array;
}

export interface Chart {
  readonly kind: 'chart';
  readonly x: Column;
  readonly series: readonly Column[];
}

export interface Picture {
  readonly kind: 'picture';
  readonly width: number;
  readonly height: number;
  readonly rgba: Uint8ClampedArray;
}

/** By the names of the form's fields. An empty one is left out. */
export type Fields = Readonly<Record<string, string | number | boolean | undefined>>;

export type ToPage =
  | { readonly kind: 'fields'; readonly fields: Fields }
  | { readonly kind: 'figure'; readonly figure: Chart | Picture; readonly caption: string }
  /** The figure stays, and is marked as old. */
  | { readonly kind: 'problem'; readonly text: string };

export type FromPage =
  | { readonly kind: 'loaded' }
  | { readonly kind: 'fields'; readonly fields: Fields }
  | { readonly kind: 'export'; readonly format: string };
