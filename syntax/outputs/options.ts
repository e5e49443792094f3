export interface PluginOptions {
  /** Take the calls out. By default: when `NODE_ENV`, Babel's env or the bundler's mode is `production`. */
  strip?: boolean;
  /** The folder that printed paths are relative to. By default: the working directory. */
  root?: string;
  /** Whether `dbg`, `pretty_dbg` and `format_dbg` are ours where nothing declares them. By default: true. */
  globals?: boolean;
  /** Name each call that a build finds in the source. */
  warn?: boolean;
  /** Under Vite, whether a page's records also reach the development server's terminal. By default: true. */
  terminal?: boolean;
}

const TYPES: Record<string, string> = {
  strip: "boolean",
  root: "string",
  globals: "boolean",
  warn: "boolean",
  terminal: "boolean",
};

export function checkOptions(options: PluginOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(TYPES, name)) {
      throw new Error(`dbg-scan has no option "${name}". The options are ${Object.keys(TYPES).join(", ")}.`);
    }
    if (value !== undefined && typeof value !== TYPES[name]) {
      throw new Error(`dbg-scan: the option "${name}" must be a ${TYPES[name]}.`);
    }
  }
}
