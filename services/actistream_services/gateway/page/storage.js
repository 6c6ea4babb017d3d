// A device's unsent requests in IndexedDB, so that they outlast the page.

const STORE = "requests";

/** Where the browser allows no storage, the shelf keeps nothing and `lasting` is false. */
export async function openShelf(device) {
  try {
    const opening = indexedDB.open(`actistream.${device}`, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "id" });
    const database = await answer(opening);
    const store = () => database.transaction(STORE, "readwrite").objectStore(STORE);
    const shelf = { lasting: true, found: await answer(store().getAll()) };
    // A full or closed database must not stop the recording, which goes on in memory.
    const attempt = (change) => {
      try {
        const { transaction } = change(store());
        transaction.onabort = () => (shelf.lasting = false);
        transaction.commit();
      } catch {
        shelf.lasting = false;
      }
    };
    shelf.put = (request) => attempt((requests) => requests.put(request));
    shelf.remove = (request) => attempt((requests) => requests.delete(request.id));
    return shelf;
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
