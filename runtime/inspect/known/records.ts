import { leaf } from "../../render/description.js";
import { classNameOf, isObject, ownData } from "../core/reflect.js";
import { classOf, describeWithFields, type KnownType } from "./known-type.js";

// The records of Mongoose and Sequelize keep their fields in one object, among many internals.

const fieldsIn = (value: object): unknown => ownData(value, "_doc") ?? ownData(value, "dataValues");

export const ormRecord: KnownType = {
  yieldsToHooks: true,
  givesFields: true,
  followsRules: true,
  matches: (prototype) => ["$isDefault", "getDataValue"].some((key) => Object.hasOwn(prototype, key)),
  describe(value, walk, policy) {
    const model = ownData(ownData(Object.getPrototypeOf(value), "constructor"), "modelName");
    const [name, fields] = [typeof model === "string" ? model : classNameOf(value), fieldsIn(value)];
    return isObject(fields) ? describeWithFields(name, value, fields, walk, policy) : undefined;
  },
};

export const objectId: KnownType = {
  yieldsToHooks: true,
  matches: (prototype) => classOf(prototype) === "ObjectId",
  describe(value) {
    // Its twelve bytes are in a buffer, or from bson 7 in four numbers.
    const bytes = ownData(value, "buffer") as Uint8Array | undefined;
    const parts = bytes ? Array.from(bytes) : [0, 1, 2, 3].map((at) => ownData(value, `i${at}`) as number);
    const hex = parts.map((part) => part.toString(16).padStart(24 / parts.length, "0")).join("");
    return leaf(`ObjectId("${hex}")`, "name", "ObjectId");
  },
};
