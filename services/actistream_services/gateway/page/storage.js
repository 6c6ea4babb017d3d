// A device's unsent requests in IndexedDB, so that they outlast the page.

const STORE = "requests";

/** Where the browser allows no storage, the store keeps nothing and `lasting` is false. */
export async function openStore(device) {
  try {
    const opening = indexedDB.open(`actistream.${device}`, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "id" });
    const database = await answer(opening);
    const requests = () => database.transaction(STORE, "readwrite").objectStore(STORE);
    const store = { lasting: true, found: await answer(requests().getAll()) };
    // A full or closed database must not stop the recording, which goes on in memory.
    const attempt = (change) => {
      try {
        const { transaction } = change(requests());
        transaction.onabort = () => (store.lasting = false);
        transaction.commit();
      } catch {
        store.lasting = false;
      }
    };
    store.put = (request) => attempt((open) => open.put(request));
    store.remove = (request) => attempt((open) => open.delete(request.id));
    return store;
  } catch {
    return { lasting: false, found: [], put() {}, remove() {} };
  }
}

function answer(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
