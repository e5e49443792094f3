import type * as t from "@babel/types";
import { isReference } from "../find/references.js";
import { Scopes } from "../find/scopes.js";
import { groupBy } from "../tree/group-by.js";
import { bodyOf, rangeOf, rootPath, staticKey, walk, type Path } from "../tree/tree.js";

// A condition is written with the source's names, but runs in compiled code. There `key` may be `key2`, `e` or `exports.key`.

/** A name of the source, and the code that stands for it. */
export type Alias = [written: string, compiled: string];

/** Finds what a compiler has made of names. `wordAt` gives the word of the source that a compiled node came from. */
export function aliasFinder(
  program: t.Program,
  wordAt: (node: t.Node) => string | undefined,
): (code: string, target: Path) => Alias[] {
  const scopes = new Scopes(program);
  const identifiers: Path<t.Identifier>[] = [];
  const members = new Map<string | undefined, string>();
  walk(rootPath(program), (path) => {
    const { node } = path;
    if (node.type === "Identifier") identifiers.push({ ...path, node });
    else if (node.type === "MemberExpression" && node.object.type === "Identifier") {
      const [word, key] = [wordAt(node), staticKey(node)];
      const wasName = word !== node.object.name && (key === word || key === "default");
      if (wasName) members.set(word, `${node.object.name}.${key}`);
      return !wasName;
    }
    return true;
  });
  const variables = groupBy(identifiers, ({ node }) => wordAt(node));
  const compiledName = (word: string, from: Path): string | undefined => {
    const [innermost] = (variables.get(word) ?? [])
      .flatMap((path) => {
        const { name } = path.node;
        const binding = scopes.lookUp(from, name);
        const isSame =
          binding?.declarations.includes(path.node) ||
          (isReference(path) && scopes.lookUp(path, name) === binding);
        return binding && isSame ? { name, ...binding } : [];
      })
      .sort((a, b) => rangeOf(b.scope).start - rangeOf(a.scope).start);
    return innermost?.name ?? members.get(word);
  };
  return (code, target) => {
    const from = bodyOf(target);
    return [...new Set(code.match(/(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*/g))].flatMap((word): Alias[] => {
      const compiled = isName(word) ? compiledName(word, from) : undefined;
      return compiled && compiled !== word ? [[word, compiled]] : [];
    });
  };
}

/** A compiler may make a variable of these, as `_this`, but no parameter can take their names. */
const isName = (word: string): boolean =>
  !/^(?:this|super|arguments|new|typeof|void|await|yield|import|default|function|class|async|null|true|false|in|instanceof|delete)$/.test(
    word,
  );
