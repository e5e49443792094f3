/** A bundler's own mode decides. Where it has none, `NODE_ENV` does. */
export function stripsIn(mode: string | undefined): boolean {
  return (mode && mode !== "none" ? mode : process.env.NODE_ENV) === "production";
}
