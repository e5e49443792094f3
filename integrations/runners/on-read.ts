/**
 * Calls back whenever a property is read, which for a method is just before it is called. Unlike a function round the
 * method, that puts no frame of ours in the stack of a failure. The listener may give another value for this one read.
 */
export function onRead<T extends object>(
  owner: T,
  name: string,
  listener: (receiver: T, value: unknown) => unknown,
): void {
  // An inherited method is looked up each time, since another tool may patch it later.
  let holder: object = Object.hasOwn(owner, name)
    ? { [name]: Reflect.get(owner, name) }
    : (Object.getPrototypeOf(owner) as object);
  Reflect.defineProperty(owner, name, {
    configurable: true,
    enumerable: Object.prototype.propertyIsEnumerable.call(owner, name),
    get(this: T) {
      const value: unknown = Reflect.get(holder, name, this);
      return listener(this, value) ?? value;
    },
    set(this: T, value: unknown) {
      // An object that inherits the property gets one of its own, as it would have.
      if (this === owner) holder = { [name]: value };
      else
        Reflect.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    },
  });
}
