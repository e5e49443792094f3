export type Style =
  | "plain"
  | "location"
  | "note"
  | "source"
  | "type"
  | "name"
  | "string"
  | "number"
  | "keyword"
  | "special"
  | "error";

export type Paint = (style: Style, text: string) => string;

export const plain: Paint = (_style, text) => text;
