import { globToRegExp } from "../../syntax/project/glob.js";
import { keepingGroups } from "../host/last-match.js";

/** Makes a test for paths from a list such as `src/db/**,-*.test.ts`. Throws on braces that do not pair. */
export function fileFilter(list: string | string[]): (file: string | undefined) => boolean {
  const globs = [list]
    .flat()
    .flatMap((text) => text.split(/,(?![^{]*\})/))
    .map((glob) => glob.trim().replaceAll("\\", "/"))
    .filter(Boolean);
  const wanted = globs.filter((glob) => !/^[-!]/.test(glob)).map(globToRegExp);
  const unwanted = globs.filter((glob) => /^[-!]/.test(glob)).map((glob) => globToRegExp(glob.slice(1)));
  const answers = new Map<string, boolean>();
  return (file = "") => {
    let answer = answers.get(file);
    if (answer === undefined) {
      const matches = (pattern: RegExp): boolean => keepingGroups(() => pattern.test(file));
      answer = (wanted.length === 0 || wanted.some(matches)) && !unwanted.some(matches);
      answers.set(file, answer);
    }
    return answer;
  };
}
