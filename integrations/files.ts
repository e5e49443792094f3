import { frameworkOf } from "../syntax/read/components/component.js";

export const SOURCE_FILES = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro)$/i;

export function isComponent(file: string): boolean {
  return frameworkOf(file) !== undefined;
}

/** The file of a module's id, if its text is code that the user wrote. */
export function sourceFileOf(id: string): string | undefined {
  const [file = "", query = ""] = id.split("?");
  if (
    id.startsWith("\0") ||
    !SOURCE_FILES.test(file) ||
    /(?:^|&)(?:raw|url|inline|(?:shared)?worker)(?:&|$)/.test(query)
  )
    return undefined;
  // A part of a component comes out of the whole, which has been here already.
  return isComponent(file) && /(?:^|&)type=/.test(query) ? undefined : file;
}
