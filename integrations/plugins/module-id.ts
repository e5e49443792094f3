import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { frameworkOf } from "../../syntax/read/components/component.js";

/** The file of a module's id, if its text is code that the user wrote. */
export function sourceFileOf(id: string): string | undefined {
  const [file = "", query = ""] = id.split("?");
  if (
    id.startsWith("\0") ||
    !SOURCE_FILE.test(file) ||
    /(?:^|&)(?:raw|url|inline|(?:shared)?worker)(?:&|$)/.test(query)
  )
    return undefined;
  // A part of a component comes out of the whole, which has been here already.
  return frameworkOf(file) && /(?:^|&)type=/.test(query) ? undefined : file;
}
