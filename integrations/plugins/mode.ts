/** webpack's own mode decides. Where it has none, `NODE_ENV` does. */
export function stripsIn(mode: string | undefined): boolean {
  return (mode && mode !== "none" ? mode : process.env.NODE_ENV) === "production";
}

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

  get strips(): boolean {
    const environment = this.#environment;
    if (this.strip !== undefined || environment === "production") return this.strip ?? true;
    return !this.isLive && environment !== "development" && environment !== "test";
  }

  /** Call this for each file that has lost calls. It warns the first time, if nobody asked for that. */
  noteStripped(warn: (message: string) => void): void {
    if (this.#hasSaid || this.strip || this.#environment === "production") return;
    this.#hasSaid = true;
    warn(
      this.defined === undefined
        ? "this build strips its dbg calls. NODE_ENV=development keeps them, and NODE_ENV=production strips them with no warning."
        : "this build strips its dbg calls. To keep them, have its `define` set NODE_ENV=development.",
    );
  }
}
