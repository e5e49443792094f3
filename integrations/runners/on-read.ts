/**
 * Calls back whenever a property is read, which for a method is just before it is called. Unlike a function round the
 * method, that puts no frame of ours in the stack of a failure.
 */
export function onRead<T extends object>(
  owner: T,
  name: string,
  listener: (receiver: T, value: unknown) => unknown,
): void {
  let value: unknown = Reflect.get(owner, name);
  Reflect.defineProperty(owner, name, {
    configurable: true,
    enumerable: Object.prototype.propertyIsEnumerable.call(owner, name),
    get(this: T) {
      return listener(this, value) ?? value;
    },
    set(this: T, next: unknown) {
      // An object that inherits the property gets one of its own, as it would have.
      if (this === owner) value = next;
      else
        Reflect.defineProperty(this, name, {
          value: next,
          writable: true,
          enumerable: true,
          configurable: true,
        });
    },
  });
}
