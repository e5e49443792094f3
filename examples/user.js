import { dbg } from "dbg-scan";

class User {
  id = 7;
  password = "correct horse";
  flags = 42;
  roles = ["admin", "dev"];
  cache = new Map();
}

dbg.define(User, {
  fields: {
    id: { as: "userId" },
    password: "opaque",
    flags: { format: "#06X" },
    roles: { before: "<", between: " | ", after: ">" },
    cache: "skip",
  },
});

const user = new User();
dbg(user);
dbg.json(user);
dbg.check(user.password === "guess");
