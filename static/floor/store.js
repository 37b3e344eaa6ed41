// A promise wrapper for IndexedDB. Each installation has one database with two stores: `taps`, in the order
// they were made, and `kept`, a key-value store. A queue may outlive an upgrade, so every later release must
// be able to open this schema.

export function openStore(name) {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("taps", { keyPath: "place", autoIncrement: true });
      request.result.createObjectStore("kept", { keyPath: "name" });
    };
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

// Runs `work(taps, kept)` in one transaction, and resolves with its result once the write is durable.
export function transact(database, mode, work) {
  return new Promise((resolve, reject) => {
    const transaction = database.transaction(["taps", "kept"], mode, { durability: "strict" });
    const result = work(transaction.objectStore("taps"), transaction.objectStore("kept"));
    transaction.oncomplete = () => resolve(result);
    transaction.onabort = () => reject(transaction.error);
  });
}
