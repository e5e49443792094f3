import { Chalk } from "chalk";
import { createSupportsColor } from "supports-color";
import type { Paint } from "../render/paint.js";

export function supportsColor(isTTY: boolean): boolean {
  // Flags such as --color on the command line are the program's own.
  return createSupportsColor({ isTTY } as NodeJS.WriteStream, { sniffFlags: false }) !== false;
}

const chalk = new Chalk({ level: 1 });

const STYLES = {
  location: chalk.gray,
  note: chalk.gray,
  source: chalk.cyan,
  type: chalk.gray,
  name: chalk.bold,
  string: chalk.green,
  number: chalk.yellow,
  keyword: chalk.magenta,
  special: chalk.blue,
  error: chalk.red,
};

export const colored: Paint = (style, text) => (style === "plain" ? text : STYLES[style](text));
