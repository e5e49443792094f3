/** webpack's own mode decides. Where it has none, `NODE_ENV` does. */
export function stripsIn(mode: string | undefined): boolean {
  return (mode && mode !== "none" ? mode : process.env.NODE_ENV) === "production";
}

/** Stands for the `NODE_ENV` of a minified build for a browser. esbuild sets that to production, which turns printing off. */
export const MINIFIED = "(minified)";

/** A build of esbuild or Rollup, which have no mode. It strips, unless it is for development. */
export class BuildPurpose {
  /** Whether it watches or serves. */
  isLive = false;
  #hasSaid = false;

  /** `strip` is the plugin's option, and `defined` the `NODE_ENV` that the build writes into its code. */
  constructor(
    private readonly strip: boolean | undefined,
    private readonly defined?: string,
  ) {}

  get #environment(): string | undefined {
    return this.defined ?? process.env.NODE_ENV;
  }

  /** Whether it strips only if it neither watches nor serves. */
  get dependsOnWatch(): boolean {
    return (
      this.strip === undefined &&
      !["production", "development", "test", MINIFIED].includes(this.#environment ?? "")
    );
  }

  get strips(): boolean {
    if (this.dependsOnWatch) return !this.isLive;
    return this.strip ?? (this.#environment === "production" || this.#environment === MINIFIED);
  }

  /** Call this for each file that has lost calls. It warns the first time, if nobody asked for that. */
  noteStripped(warn: (message: string) => void): void {
    if (
      this.#hasSaid ||
      this.strip ||
      (this.defined === MINIFIED ? process.env.NODE_ENV : this.#environment) === "production"
    )
      return;
    this.#hasSaid = true;
    warn(
      this.defined === undefined
        ? "this build strips its dbg calls. NODE_ENV=development keeps them, and NODE_ENV=production strips them with no warning."
        : "this build strips its dbg calls. To keep them, have its `define` set NODE_ENV=development.",
    );
  }
}
