import { isOnlyTested, type Use } from "../find/find-uses.js";
import type { Mention } from "../find/markup-uses.js";
import { instrument } from "../instrument/instrument.js";
import type { RewriteContext } from "../instrument/context.js";
import { removeUses } from "../removal/remove-uses.js";
import type { PluginOptions } from "./options.js";

/** Instruments or strips a program. Gives the uses that are left reading one of our names. */
export function rewrite(
  context: RewriteContext,
  options: PluginOptions & { strip: boolean },
  mentions: Mention[] = [],
): Use[] {
  const { findings, changes, file, part } = context;
  if (options.warn)
    for (const { name, path } of findings.uses) context.warn(path.node, `${name} is still in the source`);
  if (!options.strip) return instrument(context);
  const { remaining } = removeUses(findings, {
    file,
    changes,
    usedElsewhere: new Set(mentions.map(({ local }) => local)),
    // A name that a file reads in a way that we cannot give it an import for, some other file may read too.
    keepsSetUp:
      options.globals === false ||
      findings.uses.some(({ kind, isIndirect }) => isIndirect && kind === "other"),
    isSvelte: part?.framework === "svelte",
  });
  const needed = remaining.filter(
    ({ kind, path, global }) => kind === "other" && !(global && isOnlyTested(path)),
  );
  for (const { name, path } of needed)
    context.warn(
      path.node,
      `this use of ${name} is not a call, so it cannot be stripped and the build still needs the package`,
    );
  return needed;
}

export function globalsIn(uses: Use[]): string[] {
  return [...new Set(uses.flatMap(({ global, isIndirect }) => (isIndirect ? [] : (global ?? []))))];
}

/** Whether a file may hold React's components or hooks. Other frameworks rewrite calls named `use…` too. */
export function mayRefresh(file: string, text: string): boolean {
  return /\.[jt]sx$/i.test(file) || /["'](?:p?react|preact\/hooks|react-native)["']|<\/[A-Za-z]*>/.test(text);
}
