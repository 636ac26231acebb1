// The part of the server's JavaScript environment that a $where commonly uses.
// The value of this script is the function that wraps each BSON value which has no JavaScript counterpart.

function ObjectId(hex) {
  return Object.assign(Object.create(ObjectId.prototype), { str: String(hex).toLowerCase() });
}
Object.assign(ObjectId.prototype, {
  isObjectId: true,
  valueOf() { return this.str; },
  toString() { return `ObjectId("${this.str}")`; },
  equals(other) { return this.str == other.str; },
  getTimestamp() { return new Date(parseInt(this.str.slice(0, 8), 16) * 1000); },
});

function NumberLong(digits = 0) {
  return Object.assign(Object.create(NumberLong.prototype), { floatApprox: Number(digits), exactValueString: String(digits) });
}
Object.assign(NumberLong.prototype, {
  valueOf() { return this.floatApprox; },
  toNumber() { return this.floatApprox; },
  toString() {
    return Math.abs(this.floatApprox) < 2 ** 31 ? `NumberLong(${this.exactValueString})` : `NumberLong("${this.exactValueString}")`;
  },
});

function NumberInt(number = 0) { return Object(number | 0); }

function ISODate(text) {
  return text === undefined ? new Date() : new Date(/[T ][\d:.]+$/.test(text) ? text.replace(" ", "T") + "Z" : text);
}

function isString(value) { return typeof value == "string"; }
function isNumber(value) { return typeof value == "number"; }
function isObject(value) { return typeof value == "object"; }

Array.contains = (array, wanted) => array.some((item) => item == wanted);
Array.sum = (array) => (array.length ? array.reduce((sum, item) => sum + item) : null);
Array.avg = (array) => (array.length ? Array.sum(array) / array.length : null);

(() => {
  const documents = Object.create(Object.prototype, { toString: { value: () => "[object BSON]", writable: true } });
  const singletons = {};
  function length() { throw new Error("the length of binary data needs a MongoDB server"); }
  return (type, text) => {
    switch (type) {
      case "object": return Object.create(documents);
      case "objectId": return ObjectId(text);
      case "long": return NumberLong(text);
      case "date": return new Date(Number(text));
      case "minKey": case "maxKey": return singletons[type] ??= { toString: () => text };
      case "binData": return { toString: () => text, length };
      default: return { toString: () => text };
    }
  };
})();
