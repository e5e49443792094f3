import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { FORMS } from "../find/names.js";
import { functionName } from "../sites/function-name.js";
import * as build from "../tree/build.js";
import {
  isFunction,
  isMember,
  staticKey,
  statementsOf,
  withWrappers,
  type Call,
  type Path,
} from "../tree/tree.js";
import type { Job } from "./job.js";

// React's fast refresh keeps a component's state while the text of its hooks stays the same: each one's name, the pattern
// that it is assigned to, and for `useState` and `useReducer` the initial value. A call of ours would change that text.

function hookName(node: t.Node | undefined): string | undefined {
  if (node?.type !== "CallExpression") return undefined;
  const name = isMember(node.callee) ? staticKey(node.callee) : (node.callee as t.Identifier).name;
  return /^use[A-Z]/.test(name ?? "") ? name : undefined;
}

/** What a call of ours was written round. */
function inside(node: t.Node, job: Job): t.Node {
  const use = job.findings.byNode.get(node);
  const last =
    use?.kind === "call" && FORMS.get(use.name)?.value === "last"
      ? (node as Call).arguments.at(-1)
      : undefined;
  return last && last.type !== "SpreadElement" ? inside(last, job) : node;
}

/** The declarator whose hook a use wraps, or is in the initial value of. */
function declaratorFor({ path: from }: Use, job: Job): Path<t.VariableDeclarator> | undefined {
  let path = from;
  while (path.parent && path.parent.node.type !== "VariableDeclarator") {
    if (statementsOf(path.parent.node)) return undefined;
    path = path.parent;
  }
  const hook = inside(path.node, job);
  const isChanged = hook !== path.node ? hookName(hook) : /^use(?:State|Reducer)$/.test(hookName(hook) ?? "");
  return isChanged && withWrappers(path).key === "init"
    ? (path.parent as Path<t.VariableDeclarator>)
    : undefined;
}

const copyOf = <T extends t.Node>(node: T): T => structuredClone(node);

/** Shows the compiler each hook as it was, in code that never runs, and hides the one that does run. */
export function keepHookSignatures(job: Job): void {
  const { changes, findings, source } = job;
  const done = new Set<t.Node>();
  for (const use of findings.uses) {
    const declarator = declaratorFor(use, job);
    const statement = declarator?.parent;
    const block = statement?.parent;
    if (
      !declarator?.node.init ||
      !statement ||
      !block?.parent ||
      !isFunction(block.parent.node) ||
      done.has(declarator.node)
    )
      continue;
    if (!/^(?:[A-Z]|use[A-Z]|default$)/.test(functionName(declarator, source) ?? "Anonymous")) continue;
    done.add(declarator.node);
    const hook = inside(declarator.node.init, job) as t.CallExpression;
    const { callee } = hook;
    const shown = build.call(
      copyOf(callee),
      ...hook.arguments.map((argument) => copyOf(inside(argument, job))),
    );
    const dead = { type: "IfStatement", test: { type: "BooleanLiteral", value: false }, alternate: null };
    const list = statementsOf(block.node) ?? [];
    const consequent = build.block(build.declare("const", copyOf(declarator.node.id), shown));
    changes.insert(block, list, list.indexOf(statement.node), { ...dead, consequent } as t.IfStatement);
    const hidden = isMember(callee)
      ? {
          ...build.member(callee.object as t.Expression, 0),
          property: build.string(hookName(hook) as string),
        }
      : build.sequence([build.number(0), callee]);
    changes.put(hook, "callee", callee, hidden);
  }
}
