import type * as t from "@babel/types";
import { FORMS } from "../../find/names.js";
import type { Bound, Imported, LinkSite, Slot } from "../../../protocol/links.js";
import {
  childIn,
  childrenIn,
  isCall,
  isFunction,
  isMember,
  isOpenChain,
  staticKey,
  unwrap,
  walk,
  withoutWrappers,
  type Path,
} from "../../tree/tree.js";
import { quotesItself } from "../assertions.js";
import { isExpectation, isReadByTools } from "../compile-time.js";
import { isObvious, operandKeys } from "../operand-keys.js";
import { calleeName } from "../calls/waits.js";

/*
 * Makes the sites of `--why` for the expressions of one function. An expression's probe says `frame.is(site, value)`.
 *
 * V8 quotes callees, and what is iterated or destructured, in its errors. Those stay as they were written: the recorder
 * is given the variables that they start from, and follows their members by itself.
 */

/** What the sites of a function need from the file round it. */
export interface LinkScope {
  sites: LinkSite[];
  /** Adds a site at the place of a node. */
  add(path: Path, site: Pick<LinkSite, "kind"> & Partial<LinkSite>): number;
  slotOf(path: Path, name: string): Slot | undefined;
  /** What a name stands for, if it is an import. The name of a whole module is `*`. */
  importOf(path: Path, name: string): Imported | undefined;
  /** Gives an expression a probe. `roots` are passed before it runs, and the variables in `after` once it has. */
  probe(path: Path, site: number, roots: string[] | undefined, after: string[]): void;
  /** Has an `await` say that its function is about to stop. */
  waits(operand: Path, site: number): void;
  /** Gives probes to the functions in something that gets none itself. */
  skip(path: Path): void;
  indexOf(fn: t.Node): number | undefined;
  isAssertion(call: t.Node): boolean;
}

/** The quoted parts of one expression that has a probe, and the variables that they start from. */
export interface Unit {
  early: number[];
  roots: string[];
}

export const isAnonymous = (node: t.Node): boolean =>
  (isFunction(node) || node.type === "ClassExpression") && !(node as t.ClassExpression).id;
const keyOf = (node: t.Node): string | undefined => {
  const { computed, property } = node as t.MemberExpression;
  return computed && property?.type === "NumericLiteral" ? String(property.value) : staticKey(node);
};

function isOurs(node: t.Node | undefined): boolean {
  const callee = isCall(node) ? unwrap(node.callee) : undefined;
  const name =
    callee?.type === "Identifier"
      ? callee.name
      : isMember(callee)
        ? `${(callee.object as t.Identifier).name}.${staticKey(callee)}`
        : "";
  return FORMS.get(name)?.value === "last";
}

/** Whether an expression is a variable with members after it, so that it can be followed with nothing run. */
function isPlainPath(given: t.Node): boolean {
  const node = unwrap(given);
  if (!isMember(node)) return node.type === "Identifier" || node.type === "ThisExpression";
  return (
    isPlainPath(node.object) &&
    (!node.computed || keyOf(node) !== undefined || node.property.type === "Identifier")
  );
}

/** Whether a member is `this.#x`, where that is a field and no getter, so that it can be read twice. */
function isOwnPrivateField(member: Path): boolean {
  const { object, property } = member.node as t.MemberExpression;
  if (
    member.node.type !== "MemberExpression" ||
    object.type !== "ThisExpression" ||
    property.type !== "PrivateName"
  )
    return false;
  for (let path = member.parent; path; path = path.parent) {
    const members = path.node.type === "ClassBody" ? path.node.body : [];
    const declared = members.find(
      (own) => (own as t.ClassPrivateProperty).key?.id?.name === property.id.name,
    );
    if (declared) return declared.type === "ClassPrivateProperty";
  }
  return false;
}

/** Whether a statement of a constructor calls `super`, so that `this` may be readable only part of the way through it. */
function isBesideSuper(path: Path): boolean {
  let [owner, statement] = [path as Path | undefined, undefined as Path | undefined];
  for (; owner && owner.node.type !== "ClassMethod"; owner = owner.parent)
    if (/Statement$|Declaration$/.test(owner.node.type)) statement ??= owner;
  let found = false;
  if (statement && (owner?.node as t.ClassMethod | undefined)?.kind === "constructor")
    walk(statement, ({ node }) => !(found ||= isCall(node) && node.callee.type === "Super"));
  return found;
}

export class LinkExpressions {
  /** The test that decides whether the code that is being visited runs. */
  control: number | undefined;

  /** With `whole`, no part of an expression gets a probe: all of it is quoted, in that one unit. */
  constructor(
    private readonly scope: LinkScope,
    private readonly whole?: Unit,
  ) {}

  add(path: Path, site: Pick<LinkSite, "kind"> & Partial<LinkSite>): number {
    return this.scope.add(path, { control: this.control, ...site });
  }

  /** Gives an expression a probe, if it can have one. `then` is the site that takes its value. */
  value(given: Path, then?: number, isNamedByPlace = false): number {
    if (this.whole) return this.quoted(given, this.whole);
    const [path, unit] = [withoutWrappers(given), { early: [], roots: [] }];
    const { node } = path;
    const after: string[] = [];
    const isUntouched = (isNamedByPlace && isAnonymous(node)) || this.#isUntouchable(node);
    // A view such as `dbg.hex` joins the call of `dbg` whose argument it is.
    const isBare = isUntouched && (!isOurs(node) || isOurs(given.parent?.node));
    const id = isUntouched ? this.#untouched(path) : this.#site(path, unit, false, after);
    const site = this.scope.sites[id] as LinkSite;
    if (isBare) return ((site.isQuoted = true), id);
    Object.assign(site, { then, early: unit.early.length > 0 ? unit.early : undefined });
    this.scope.probe(given, id, site.early && unit.roots, after);
    return id;
  }

  /** As `value`, for an operand that is sure to run. A literal then needs no probe. */
  #operand(path: Path, isNamedByPlace = false): number {
    const isLiteral = /^(?:String|Numeric|Boolean|Null)Literal$/.test(unwrap(path.node).type);
    return isLiteral ? this.quoted(path, undefined) : this.value(path, undefined, isNamedByPlace);
  }

  /** A site that takes the value of an expression at once. */
  sink(
    path: Path,
    expression: Path,
    site: Pick<LinkSite, "kind"> & Partial<LinkSite>,
    isNamedByPlace = false,
  ): number {
    const id = this.add(path, site);
    (this.scope.sites[id] as LinkSite).inputs = [this.value(expression, id, isNamedByPlace)];
    return id;
  }

  quoted(given: Path, unit: Unit | undefined, usedFor?: string): number {
    const path = withoutWrappers(given);
    const id = this.#isUntouchable(path.node)
      ? this.#untouched(path)
      : this.#site(path, this.whole ?? unit, true, []);
    Object.assign(this.scope.sites[id] as LinkSite, { isQuoted: true, usedFor });
    return id;
  }

  /** A site that never has a link, for an expression that gets no probe. */
  skipped(path: Path): number {
    this.scope.skip(path);
    return this.add(path, { kind: "operation" });
  }

  /** The site of an expression none of whose parts can have a probe. `unit` gets the variables that it starts from. */
  unprobed(expression: Path, unit: Unit = { early: [], roots: [] }, add?: LinkScope["add"]): number {
    const { scope } = this;
    const quiet: LinkScope = {
      sites: scope.sites,
      add: add ?? scope.add.bind(scope),
      slotOf: scope.slotOf.bind(scope),
      importOf: scope.importOf.bind(scope),
      indexOf: () => undefined,
      isAssertion: () => false,
      probe() {},
      waits() {},
      skip() {},
    };
    return new LinkExpressions(quiet, unit).quoted(expression, unit);
  }

  /** The variables of a pattern, each with the keys that lead to it. `members` gets its other targets. */
  boundBy(
    pattern: Path,
    keys: Bound["keys"] = [],
    members: Path[] = [],
    defaults?: Bound["defaults"],
  ): Bound[] {
    const path = withoutWrappers(pattern);
    const { node } = path;
    const within = (part: Path, partKeys = keys, more = defaults): Bound[] =>
      this.boundBy(part, partKeys, members, more);
    switch (node.type) {
      case "Identifier": {
        const slot = this.scope.slotOf(path, node.name);
        return slot ? [{ slot, name: node.name, keys, defaults }] : [];
      }
      case "AssignmentPattern": {
        const site = this.add(path, { kind: "default", inputs: [this.unprobed(childIn(path, "right"))] });
        return within(childIn(path, "left"), keys, { ...defaults, [keys.length]: site });
      }
      case "RestElement":
        return within(childIn(path, "argument"), [...keys.slice(0, -1), null]);
      case "TSParameterProperty":
        return within(childIn(path, "parameter"));
      case "ArrayPattern":
        return childrenIn(path, "elements").flatMap((item) =>
          within(item, [...keys, `[${node.elements.indexOf(item.node as t.Identifier)}`]),
        );
      case "ObjectPattern":
        return childrenIn(path, "properties").flatMap((field) =>
          within(field.node.type === "RestElement" ? field : childIn(field, "value"), [
            ...keys,
            staticKey(field.node) ?? null,
          ]),
        );
      default:
        members.push(path);
        return [];
    }
  }

  /** Tools read these as they are written. So does Node, to find the exports of a CommonJS file. */
  #isUntouchable(node: t.Node): boolean {
    if (node.type === "AssignmentExpression")
      return isAnonymous(unwrap(node.right)) || (isMember(node.left) && staticKey(node.left) === "exports");
    if (isCall(node) && (node.callee as t.Identifier).name === "eval") return true;
    const takesModule =
      isCall(node) &&
      node.arguments.some(
        (given) => (given as t.Identifier).name === "exports" || calleeName(given) === "require",
      );
    return takesModule || isReadByTools(node) || this.scope.isAssertion(node);
  }

  /** Of an assertion or a call of `dbg`, only the value that it is about gets a probe. */
  #untouched(path: Path): number {
    const { node } = path;
    const hasSubject = isOurs(node) || isExpectation(node) || this.scope.isAssertion(node);
    if (!hasSubject || quotesItself(node)) return this.skipped(path);
    let call = path;
    for (
      let next = call;
      isCall(next.node) || isMember(next.node);
      next = withoutWrappers(childIn(next, isCall(next.node) ? "callee" : "object"))
    ) {
      if (!isCall(next.node)) continue;
      if (next !== path) for (const argument of childrenIn(call, "arguments")) this.scope.skip(argument);
      call = next;
    }
    const given = childrenIn(call, "arguments");
    const subject = given.at(isOurs(node) ? -1 : 0);
    for (const argument of given)
      if (argument !== subject || argument.node.type === "SpreadElement") this.scope.skip(argument);
    const isWanted = subject && subject.node.type !== "SpreadElement";
    return this.add(path, {
      kind: isOurs(node) ? "choice" : "operation",
      inputs: isWanted ? [this.sink(subject, subject, { kind: "subject" })] : [],
    });
  }

  /** `after` gets the variables whose new values the probe needs. */
  #site(path: Path, unit: Unit | undefined, isQuoted: boolean, after: string[]): number {
    const { node } = path;
    const part = (child: Path): number => (isQuoted ? this.quoted(child, unit) : this.value(child));
    const parts = (...keys: string[]): number[] => childrenIn(path, ...keys).map(part);
    switch (node.type) {
      case "Identifier":
      case "ThisExpression":
        return this.#read(path, isQuoted ? unit : undefined);
      case "StringLiteral":
      case "NumericLiteral":
      case "BooleanLiteral":
      case "NullLiteral":
        return this.add(path, {
          kind: "literal",
          value: !isQuoted ? undefined : node.type === "NullLiteral" ? null : node.value,
        });
      case "MemberExpression":
      case "OptionalMemberExpression":
        return this.#member(path, unit, isQuoted);
      case "CallExpression":
      case "OptionalCallExpression":
      case "NewExpression":
        return this.#call(path, unit);
      case "AwaitExpression": {
        const operand = childIn(path, "argument");
        const id = this.add(path, { kind: "await", inputs: [this.value(operand)] });
        this.scope.waits(operand, id);
        return id;
      }
      case "ArrayExpression":
      case "ObjectExpression":
        return this.#object(path, unit, isQuoted);
      case "ConditionalExpression":
        return this.#conditional(path, isQuoted);
      case "LogicalExpression": {
        const [left, right] = [part(childIn(path, "left")), childIn(path, "right")];
        // The right side may not run, so its variables must not be read.
        const inputs = [left, isQuoted ? this.quoted(right, undefined) : this.value(right)];
        return this.add(path, { kind: "choice", key: node.operator, inputs });
      }
      case "SequenceExpression":
        // What comes first may make a later variable readable, as `super()` does `this`.
        return this.add(path, {
          kind: "choice",
          inputs: childrenIn(path, "expressions")
            .map((item, index, all) =>
              isQuoted && all.slice(0, index).some((other) => !isObvious(other.node))
                ? this.quoted(item, undefined)
                : part(item),
            )
            .slice(-1),
        });
      case "BinaryExpression":
        return this.add(path, {
          kind: "operation",
          inputs: childrenIn(path, "left", "right")
            .filter((side) => side.node.type !== "PrivateName")
            .map((side) => (isQuoted ? part(side) : this.#operand(side))),
        });
      case "TemplateLiteral":
        return this.add(path, {
          kind: node.expressions.length > 0 ? "operation" : "literal",
          inputs: parts("expressions"),
        });
      case "UnaryExpression":
        if (node.operator === "delete" && node.argument.type === "MemberExpression" && !isQuoted)
          return this.#store(path, unit as Unit, after);
        if (node.operator === "delete" || node.argument.type.endsWith("Literal")) break;
        return this.add(path, {
          kind: "operation",
          inputs:
            operandKeys(node).length > 0
              ? parts("argument")
              : [this.quoted(childIn(path, "argument"), undefined)],
        });
      case "AssignmentExpression":
      case "UpdateExpression":
        if (!isQuoted) return this.#store(path, unit as Unit, after);
        if (node.type === "AssignmentExpression" && !this.whole && !node.left.type.endsWith("Pattern"))
          return this.#quotedStore({ ...path, node }, unit);
    }
    this.scope.skip(path);
    return this.add(path, {
      kind: /Literal$|^Unary|Function|Class/.test(node.type) ? "literal" : "operation",
      function: this.scope.indexOf(node),
    });
  }

  #read(path: Path, unit: Unit | undefined): number {
    const name = path.node.type === "Identifier" ? path.node.name : "this";
    const slot = this.scope.slotOf(path, name);
    if (!slot && /^(?:undefined|NaN|Infinity)$/.test(name)) return this.add(path, { kind: "literal" });
    const imported = this.scope.importOf(path, name);
    const id = this.add(path, { kind: "read", slot, key: name, imported });
    if (unit && (name === "this" ? !isBesideSuper(path) : slot))
      [unit.early, unit.roots] = [
        [...unit.early, id],
        [...unit.roots, name],
      ];
    return id;
  }

  /** What follows a `?.` may not run. */
  #member(path: Path, unit: Unit | undefined, isQuoted: boolean): number {
    const node = path.node as t.MemberExpression | t.OptionalMemberExpression;
    const [object, key] = [childIn(path, "object"), keyOf(node)];
    const usedFor = node.type === "OptionalMemberExpression" ? undefined : (key ?? "");
    const isObjectQuoted =
      isQuoted ||
      isPlainPath(node.object) ||
      isOpenChain(node.object) ||
      /^(?:Super|MetaProperty)$/.test(node.object.type);
    const inputs = [isObjectQuoted ? this.quoted(object, unit) : this.value(object)];
    (this.scope.sites[inputs[0] as number] as LinkSite).usedFor = usedFor;
    if (node.computed && key === undefined)
      inputs.push(
        isQuoted
          ? this.quoted(childIn(path, "property"), usedFor === undefined ? undefined : unit)
          : this.value(childIn(path, "property")),
      );
    const isRoot = (isQuoted && unit && isOwnPrivateField(path) && !isBesideSuper(path)) || undefined;
    const [module, name] = this.scope.sites[inputs[0] as number]?.imported ?? [];
    const imported: Imported | undefined = module && name === "*" && key ? [module, key] : undefined;
    const id = this.add(path, { kind: "member", key, inputs, isRoot, imported });
    if (isRoot) unit?.roots.push(`this.${key}`);
    if (isQuoted && isPlainPath(node)) unit?.early.push(id);
    return id;
  }

  #call(path: Path, unit: Unit | undefined): number {
    const callee = withoutWrappers(childIn(path, "callee"));
    const given = childrenIn(path, "arguments");
    const last =
      isCall(path.node) && callee.node.type === "SequenceExpression"
        ? (callee.node.expressions.at(-1) as t.Node)
        : callee.node;
    const key = last.type === "Identifier" ? last.name : staticKey(last);
    const isMethod = isMember(callee.node) && key !== undefined;
    const inputs = [
      isMethod
        ? this.quoted(
            childIn(callee, "object"),
            unit,
            (callee.node as t.OptionalMemberExpression).optional ? undefined : key,
          )
        : this.quoted(callee, unit, ""),
    ];
    const keys = [
      isMethod ? "this" : null,
      ...given.map(({ node }) => (node.type === "SpreadElement" ? "..." : null)),
    ];
    const id = this.add(path, { kind: "call", key, inputs, keys });
    const starter = given.findLast(({ node }) => node.type !== "SpreadElement");
    for (const argument of given) {
      const isSpread = argument.node.type === "SpreadElement";
      inputs.push(
        isSpread
          ? this.quoted(childIn(argument, "argument"), undefined)
          : argument === starter
            ? this.value(argument, id)
            : this.#operand(argument),
      );
    }
    if ((!starter || this.whole) && (isPlainPath(last) || isFunction(last))) unit?.early.push(id);
    return id;
  }

  #object(path: Path, unit: Unit | undefined, isQuoted: boolean): number {
    const [inputs, keys]: [number[], (string | null)[]] = [[], []];
    const { elements } = path.node as t.ArrayExpression;
    for (const member of childrenIn(path, "elements", "properties")) {
      const { node } = member;
      if (node.type === "ObjectMethod") inputs.push(this.skipped(member));
      else if (node.type === "SpreadElement")
        inputs.push(
          elements
            ? this.quoted(childIn(member, "argument"), unit, "")
            : this.value(childIn(member, "argument")),
        );
      else if (node.type !== "ObjectProperty")
        inputs.push(isQuoted ? this.quoted(member, unit) : this.#operand(member));
      else
        inputs.push(
          node.shorthand
            ? this.quoted(childIn(member, "value"), undefined)
            : this.#operand(childIn(member, "value"), true),
        );
      if (node.type === "ObjectProperty" && node.computed) this.scope.skip(childIn(member, "key"));
      if (node.type === "SpreadElement") keys.push("...");
      else
        keys.push(
          !elements
            ? (staticKey(node) ?? null)
            : keys.includes("...")
              ? null
              : String(elements.indexOf(node as t.Expression)),
        );
    }
    return this.add(path, { kind: "object", inputs, keys, key: elements && "[]" });
  }

  #conditional(path: Path, isQuoted: boolean): number {
    const outer = this.control;
    this.control = this.sink(childIn(path, "test"), childIn(path, "test"), { kind: "test" });
    const inputs = childrenIn(path, "consequent", "alternate").map((side) =>
      isQuoted ? this.skipped(side) : this.value(side),
    );
    const id = this.add(path, { kind: isQuoted ? "operation" : "choice", inputs });
    this.control = outer;
    return id;
  }

  #store(path: Path, unit: Unit, after: string[]): number {
    const node = path.node as t.AssignmentExpression | t.UpdateExpression | t.UnaryExpression;
    const [left, right] = [
      withoutWrappers(childIn(path, node.type === "AssignmentExpression" ? "left" : "argument")),
      childIn(path, "right") as Path | undefined,
    ];
    if (right && left.node.type.endsWith("Pattern")) {
      const members: Path[] = [];
      const bound = this.boundBy(left, [], members);
      const objects = members
        .map((member) => childIn(member, "object"))
        .filter(({ node }) => isPlainPath(node));
      const written = objects.map((object) => this.quoted(object, unit));
      after.push(...bound.map(({ name }) => name));
      this.scope.skip(left);
      return this.add(path, { kind: "bind", bound, written, inputs: [this.quoted(right, unit, "")] });
    }
    const target = this.#site(left, unit, false, []);
    if (!right && left.node.type === "Identifier" && this.scope.slotOf(left, left.node.name))
      after.push(left.node.name);
    const isUpdate = !/^(?:delete|(?:\|\||&&|\?\?)?=)$/.test(node.operator) || undefined;
    const id = this.add(path, { kind: "store", target, isUpdate });
    if (isUpdate && right) {
      // The old value is read as soon as the target has been evaluated, and the right side may write another.
      const parts = (this.scope.sites[target] as LinkSite).inputs.map((part) => this.scope.sites[part]);
      const last = parts.findLast((part) => !part?.isQuoted);
      if (last) last.then = id;
      else unit.early.push(id);
    }
    // A setter starts as soon as the right side has its value.
    const then = isMember(left.node) && node.operator === "=" ? id : undefined;
    (this.scope.sites[id] as LinkSite).inputs = right ? [this.value(right, then)] : [];
    return id;
  }

  /** As in `(groups[key] ??= []).push(item)`. V8 quotes only the target of an assignment. */
  #quotedStore(path: Path<t.AssignmentExpression>, unit: Unit | undefined): number {
    const [left, { operator }] = [childIn(path, "left"), path.node];
    const isVariable = !isMember(unwrap(left.node));
    const target = this.quoted(left, isVariable && operator === "=" ? undefined : unit);
    if (!isVariable && unit?.early.at(-1) === target && !this.scope.sites[target]?.isRoot) unit.early.pop();
    const isUpdate = !/^(?:\|\||&&|\?\?)?=$/.test(operator) || undefined;
    return this.add(path, { kind: "store", target, isUpdate, inputs: [this.value(childIn(path, "right"))] });
  }
}
