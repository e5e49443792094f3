import { dbg, format_dbg, pretty_dbg, type Printer, type Shape } from "dbg-scan";
import babel from "dbg-scan/babel";
import { format, inspect } from "dbg-scan/format";
import "dbg-scan/global";
import vite from "dbg-scan/vite";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...wrong: Same<Expected, Actual> extends true ? [] : [never]
) => void;

class User {
  id = 1;
  name = "Ada";
  email: string | null = null;
}
declare const user: User;
declare const numbers: number[];
type Event = { kind: "click"; x: number } | { kind: "key"; code: number };
declare function isEvent(value: unknown): value is Event;

// Every form gives the type of its value.
const literal = dbg("a");
const last = dbg("total", 1, 5);
const exact: ["a", 5] = [literal, last];
is<User>()(dbg("user", user));
is<undefined>()(dbg());
is<number | undefined>()(dbg(...numbers));
is<User>()(pretty_dbg(user));
is<User>()(dbg.hex(dbg.oct(dbg.bin(dbg.json(dbg.tree(dbg.type(dbg.all(user))))))));
is<User>()(dbg.as((value, printer) => printer.print(value.name), user));
is<string | null>()(dbg.steps(user.email));
is<string | null>()(dbg.check(user.email));
is<Promise<User>>()(dbg.span("load", async () => user));
is<undefined>()(format_dbg("{}", 1));
is<undefined>()(dbg.time());
is<string>()(inspect(user, { depth: 1 }) + format("{}", 1));
is<User>()(globalThis.dbg(user));

// As a callback.
const same: number[] = numbers.map(dbg).map(dbg.hex);
const later: Promise<string> = Promise.resolve(user)
  .then(dbg)
  .then((value) => value.name);
let count = dbg(1);
count = dbg("count", count + 1);

// The type that is expected reaches the argument.
const pair: [number, string] = dbg([1, "a"]);
const event: Event = dbg("event", { kind: "click", x: 1 });
const length: (text: string) => number = dbg((text) => text.length);
const empty: Set<string> = dbg.steps(new Set());
const mode: "a" | "b" = dbg.as("?", "a");
numbers.map(dbg((value) => value.toFixed()));
const generic = dbg(function <T>(value: T) {
  return value;
});
is<User>()(generic(user));

dbg.define(User, {
  name: (value) => value.name,
  fields: {
    id: { as: "userId", format: (id, printer: Printer) => printer.print(id + 1) },
    name: "opaque",
    email: { skipIf: (email) => !email?.length, fallback: "none" },
    initials: { get: (value) => value.name[0] },
  },
});
dbg.define(isEvent, {
  tag: "kind",
  fields: { code: "skip" },
  variants: { click: { template: "at {x}" }, key: "skip" },
});
dbg.define((value) => "password" in value, { fields: { password: "opaque" } });
dbg.define<object>(
  class {
    private key = "";
  },
  { fields: { key: "opaque" } },
);
dbg.define(Map, { template: (map) => `${map.size} entries` });
dbg.configure({ time: "clock", output: (text, record) => text + record.values[0]?.text });
const shape: Shape<User> = { forward: "id" };
vite({ strip: true });

dbg.trace();
dbg.time("load");
is<number>()(dbg.changed(1 + 1));
is<number>()(dbg.stack(1 + 1));
dbg.stack();
is<number>()(dbg.why(1 + 1));
dbg.configure({ repeats: 5 });
is<number>()(dbg.steps("label", 1 + 1));
is<boolean>()(dbg.check(Math.random() > 1, "note"));
is<number>()(dbg.span(() => 1 + 1));
is<Promise<number>>()(dbg.span("load", Promise.resolve(1 + 1)));
is<number>()(dbg.as({ enum: { Two: 2 }, case: "kebab" }, 1 + 1));

// @ts-expect-error -- a mistyped key of a shape
dbg.define(User, { nmae: "Account" });
// @ts-expect-error -- a mistyped field
dbg.define(User, { fields: { emial: "opaque" } });
// @ts-expect-error -- a mistyped key of a field
dbg.define(User, { fields: { id: { fromat: "x" } } });
// @ts-expect-error -- a mistyped option
dbg.configure({ tiem: "clock" });
// @ts-expect-error -- the value keeps its type
is<string>()(dbg(1 + 1));
// @ts-expect-error -- a mistyped option of the plugin
vite({ stirp: true });

export { count, later, same, babel, empty, event, exact, length, mode, pair, shape };
