import type { Style } from "./description.js";

export type Paint = (style: Style, text: string) => string;

export const plain: Paint = (_style, text) => text;
