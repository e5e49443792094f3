import type { Runtime, Session } from "node:inspector";

const SLOT = "dbg-scan/private";
const objectGroup = "dbg-scan";

type Field = { name: string; value?: Runtime.RemoteObject };

function hasPrivateNames(value: object): boolean {
  const { isProxy } = process.getBuiltinModule("node:util").types;
  for (let link: object | null = value; link && !isProxy(link); link = Object.getPrototypeOf(link)) {
    const type: unknown =
      link === value && typeof link === "function"
        ? link
        : Object.getOwnPropertyDescriptor(link, "constructor")?.value;
    if (typeof type === "function" && /#[^\s"'`]/.test(Function.prototype.toString.call(type))) return true;
  }
  return false;
}

function ask(session: Session, box: unknown[]): [string, unknown][] {
  // A session with the same thread answers before `post` returns.
  const post = <T>(method: string, parameters: object): T => {
    let answer: unknown;
    session.post(method, parameters, (_error, result) => (answer = result));
    return answer as T;
  };
  const idOf = (expression: string): string | undefined =>
    post<Runtime.EvaluateReturnType>("Runtime.evaluate", { expression, objectGroup }).result.objectId;
  const slot = `globalThis[Symbol.for("${SLOT}")]`;
  const query = { objectId: idOf(`${slot}[0]`), ownProperties: true, nonIndexedPropertiesOnly: true };
  const { privateProperties = [] } = post<{ privateProperties?: Field[] }>("Runtime.getProperties", query);
  const fields = privateProperties.filter((field) => field.value);
  post("Runtime.callFunctionOn", {
    objectId: idOf(slot),
    functionDeclaration: "function (...values) { this.push(...values); }",
    arguments: fields.map(({ value: remote }) => {
      const { objectId, unserializableValue, value } = remote as Runtime.RemoteObject;
      return { objectId, unserializableValue, value };
    }),
  });
  return fields.map(({ name }, index) => [name, box[index + 1]]);
}

/** An object's `#private` fields, which only a debugger can see. Gives none where the inspector is missing or denied. */
export function privateFields(value: object): [string, unknown][] {
  if (!hasPrivateNames(value)) return [];
  let session: Session | undefined;
  // Jest runs us in a context of its own, and the inspector evaluates in the main one.
  const main = process.getBuiltinModule("node:vm").runInThisContext("globalThis") as object;
  try {
    session = new (process.getBuiltinModule("node:inspector").Session)();
    session.connect();
    const box = [value];
    Reflect.set(main, Symbol.for(SLOT), box);
    return ask(session, box);
  } catch {
    return [];
  } finally {
    Reflect.deleteProperty(main, Symbol.for(SLOT));
    // This also lets go of every object that the session was shown.
    session?.disconnect();
  }
}
