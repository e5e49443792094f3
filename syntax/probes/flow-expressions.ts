import type * as t from "@babel/types";
import { FORMS } from "../find/names.js";
import type { Bound, FlowSite, Slot } from "../../protocol/flow.js";
import {
  childIn,
  childrenIn,
  isCall,
  isFunction,
  isMember,
  isOpenChain,
  isWrapper,
  staticKey,
  unwrap,
  type Path,
} from "../tree/tree.js";
import { quotesItself } from "./assertions.js";
import { isExpectation, isReadByTools } from "./compile-time.js";
import { calleeName } from "./wait-sites.js";

/*
 * Makes the sites of `--why` for the expressions of one function. An expression becomes
 *
 *     frame.is(site, expression)      or      frame.is(frame.starts(site, a, b), expression)
 *
 * V8 quotes callees, and what is iterated or destructured, in its errors. Those stay as they were written: the recorder
 * is given the variables that they start from, and follows their members by itself.
 */

/** What the sites of a function need from the file round it. */
export interface FlowScope {
  sites: FlowSite[];
  /** Adds a site at the place of a node. */
  add(path: Path, site: Pick<FlowSite, "kind"> & Partial<FlowSite>): number;
  slotOf(path: Path, name: string): Slot | undefined;
  wrap(path: Path, site: number, roots: string[] | undefined, after: string[]): void;
  /** Gives probes to the functions in something that gets none itself. */
  skip(path: Path): void;
  isAssertion(call: t.Node): boolean;
}

/** The quoted parts of one expression that has a probe, and the variables that they start from. */
export interface Unit {
  early: number[];
  roots: string[];
}

const inner = (path: Path): Path => (isWrapper(path.node) ? inner(childIn(path, "expression")) : path);
const isAnonymous = (node: t.Node): boolean =>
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
  if (object.type !== "ThisExpression" || property.type !== "PrivateName") return false;
  for (let path = member.parent; path; path = path.parent) {
    const members = path.node.type === "ClassBody" ? path.node.body : [];
    const declared = members.find(
      (own) => (own as t.ClassPrivateProperty).key?.id?.name === property.id.name,
    );
    if (declared) return declared.type === "ClassPrivateProperty";
  }
  return false;
}

export class FlowExpressions {
  /** The test that decides whether the code that is being visited runs. */
  control: number | undefined;

  /** With `whole`, no part of an expression gets a probe: all of it is quoted, in that one unit. */
  constructor(
    private readonly scope: FlowScope,
    private readonly whole?: Unit,
  ) {}

  add(path: Path, site: Pick<FlowSite, "kind"> & Partial<FlowSite>): number {
    return this.scope.add(path, { control: this.control, ...site });
  }

  /** Gives an expression a probe, if it can have one. `then` is the site that takes its value. */
  value(given: Path, then?: number, isNamedByPlace = false): number {
    if (this.whole) return this.quoted(given, this.whole);
    const [path, unit] = [inner(given), { early: [], roots: [] }];
    const { node } = path;
    const after: string[] = [];
    const isUntouched = (isNamedByPlace && isAnonymous(node)) || this.#isUntouchable(node);
    // A view such as `dbg.hex` joins the call of `dbg` whose argument it is.
    const isBare = isUntouched && (!isOurs(node) || isOurs(given.parent?.node));
    const id = isUntouched ? this.#untouched(path) : this.#site(path, unit, false, after);
    const site = this.scope.sites[id] as FlowSite;
    if (isBare) return ((site.isQuoted = true), id);
    Object.assign(site, { then, early: unit.early.length > 0 ? unit.early : undefined });
    this.scope.wrap(given, id, site.early && unit.roots, after);
    return id;
  }

  /** A site that takes the value of an expression at once. */
  sink(
    path: Path,
    expression: Path,
    site: Pick<FlowSite, "kind"> & Partial<FlowSite>,
    isNamedByPlace = false,
  ): number {
    const id = this.add(path, site);
    (this.scope.sites[id] as FlowSite).inputs = [this.value(expression, id, isNamedByPlace)];
    return id;
  }

  quoted(given: Path, unit: Unit | undefined, usedFor?: string): number {
    const path = inner(given);
    const id = this.#isUntouchable(path.node)
      ? this.#untouched(path)
      : this.#site(path, this.whole ?? unit, true, []);
    Object.assign(this.scope.sites[id] as FlowSite, { isQuoted: true, usedFor });
    return id;
  }

  /** A site that never has a link, for an expression that gets no probe. */
  skipped(path: Path): number {
    this.scope.skip(path);
    return this.add(path, { kind: "operation" });
  }

  /** The variables of a pattern, each with the keys that lead to it. */
  boundBy(given: Path, keys: Bound["keys"] = [], hasDefault?: true): Bound[] {
    const { node } = given;
    const slot = node.type === "Identifier" && this.scope.slotOf(given, node.name);
    if (node.type === "Identifier") return slot ? [{ slot, name: node.name, keys, hasDefault }] : [];
    if (node.type === "AssignmentPattern") return this.boundBy(childIn(given, "left"), keys, true);
    if (node.type === "RestElement")
      return this.boundBy(childIn(given, "argument"), [...keys.slice(0, -1), null], hasDefault);
    if (node.type === "TSParameterProperty") return this.boundBy(childIn(given, "parameter"), keys);
    if (node.type === "ArrayPattern")
      return childrenIn(given, "elements").flatMap((item) =>
        this.boundBy(item, [...keys, String(node.elements.indexOf(item.node as t.Identifier))], hasDefault),
      );
    return (node.type === "ObjectPattern" ? childrenIn(given, "properties") : []).flatMap((field) =>
      this.boundBy(
        field.node.type === "RestElement" ? field : childIn(field, "value"),
        [...keys, staticKey(field.node) ?? null],
        hasDefault,
      ),
    );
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
      next = inner(childIn(next, isCall(next.node) ? "callee" : "object"))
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
      case "AwaitExpression":
        return this.add(path, { kind: "await", inputs: [this.value(childIn(path, "argument"))] });
      case "ArrayExpression":
      case "ObjectExpression":
        return this.#object(path, unit, isQuoted);
      case "ConditionalExpression":
        return this.#conditional(path, isQuoted);
      case "LogicalExpression":
        if (!isQuoted) return this.add(path, { kind: "choice", inputs: parts("left", "right") });
        // The right side may not run, so its variables must not be read.
        return this.add(path, {
          kind: "operation",
          inputs: [part(childIn(path, "left")), this.quoted(childIn(path, "right"), undefined)],
        });
      case "SequenceExpression":
        return this.add(path, { kind: "choice", inputs: parts("expressions").slice(-1) });
      case "BinaryExpression":
        return this.add(path, {
          kind: "operation",
          inputs: node.left.type === "PrivateName" ? parts("right") : parts("left", "right"),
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
            // `typeof` is the one way to read a name that may not exist.
            node.operator === "typeof" && unwrap(node.argument).type === "Identifier"
              ? [this.quoted(childIn(path, "argument"), undefined)]
              : parts("argument"),
        });
      case "AssignmentExpression":
      case "UpdateExpression":
        if (!isQuoted) return this.#store(path, unit as Unit, after);
    }
    this.scope.skip(path);
    return this.add(path, {
      kind: /Literal$|^Unary|Function|Class/.test(node.type) ? "literal" : "operation",
    });
  }

  #read(path: Path, unit: Unit | undefined): number {
    const name = path.node.type === "Identifier" ? path.node.name : "this";
    const slot = this.scope.slotOf(path, name);
    if (!slot && /^(?:undefined|NaN|Infinity)$/.test(name)) return this.add(path, { kind: "literal" });
    const id = this.add(path, { kind: "read", slot, key: name });
    if (unit && (slot || name === "this"))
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
    (this.scope.sites[inputs[0] as number] as FlowSite).usedFor = usedFor;
    if (node.computed && key === undefined)
      inputs.push(
        isQuoted
          ? this.quoted(childIn(path, "property"), usedFor === undefined ? undefined : unit)
          : this.value(childIn(path, "property")),
      );
    const isRoot = (isQuoted && unit && isOwnPrivateField(path)) || undefined;
    const id = this.add(path, { kind: "member", key, inputs, isRoot });
    if (isRoot) unit?.roots.push(`this.${key}`);
    if (isQuoted && isPlainPath(node)) unit?.early.push(id);
    return id;
  }

  #call(path: Path, unit: Unit | undefined): number {
    const callee = inner(childIn(path, "callee"));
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
    const first = given[0]?.node;
    const callback = key === "then" && first && isFunction(first) ? (first.start as number) : undefined;
    const id = this.add(path, { kind: "call", key, inputs, keys, callback });
    const starter = given.findLast(({ node }) => node.type !== "SpreadElement");
    for (const argument of given) {
      const isSpread = argument.node.type === "SpreadElement";
      inputs.push(
        isSpread
          ? this.quoted(childIn(argument, "argument"), undefined)
          : this.value(argument, argument === starter ? id : undefined),
      );
    }
    if ((!starter || this.whole) && isPlainPath(last)) unit?.early.push(id);
    return id;
  }

  #object(path: Path, unit: Unit | undefined, isQuoted: boolean): number {
    const [inputs, keys]: [number[], (string | null)[]] = [[], []];
    const { elements } = path.node as t.ArrayExpression;
    for (const member of childrenIn(path, "elements", "properties")) {
      const { node } = member;
      if (node.type === "ObjectMethod") this.scope.skip(member);
      else if (node.type === "SpreadElement")
        inputs.push(
          elements
            ? this.quoted(childIn(member, "argument"), unit, "")
            : this.value(childIn(member, "argument")),
        );
      else if (node.type !== "ObjectProperty")
        inputs.push(isQuoted ? this.quoted(member, unit) : this.value(member));
      else
        inputs.push(
          node.shorthand
            ? this.quoted(childIn(member, "value"), undefined)
            : this.value(childIn(member, "value"), undefined, true),
        );
      if (node.type === "ObjectProperty" && node.computed) this.scope.skip(childIn(member, "key"));
      if (node.type === "SpreadElement") keys.push("...");
      else if (node.type !== "ObjectMethod")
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
      inner(childIn(path, node.type === "AssignmentExpression" ? "left" : "argument")),
      childIn(path, "right") as Path | undefined,
    ];
    if (right && left.node.type.endsWith("Pattern")) {
      const bound = this.boundBy(left);
      after.push(...bound.map(({ name }) => name));
      this.scope.skip(left);
      return this.add(path, { kind: "bind", bound, inputs: [this.quoted(right, unit, "")] });
    }
    const target = this.#site(left, unit, false, []);
    if (!right && left.node.type === "Identifier" && this.scope.slotOf(left, left.node.name))
      after.push(left.node.name);
    return this.add(path, {
      kind: "store",
      target,
      isUpdate: (node.operator !== "=" && node.operator !== "delete") || undefined,
      inputs: right ? [this.value(right)] : [],
    });
  }
}
