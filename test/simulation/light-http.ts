// Stands in for ky and the web's request classes between the adapters and the simulated venues.
// Their streams and signals would take a third of a run, and the adapters' own tests use the real ones.
export class AbortController {
  signal = {
    aborted: false,
    throwIfAborted() {},
    addEventListener() {},
    removeEventListener() {},
  };
}

class Message {
  constructor(body, fields = {}) {
    const byName = new Map();
    for (const name in fields) byName.set(name.toLowerCase(), fields[name]);
    this.body = body;
    this.headers = {
      get: (name) => byName.get(name.toLowerCase()) ?? null,
      has: (name) => byName.has(name.toLowerCase()),
    };
  }

  async text() {
    return this.body ?? '';
  }
}

export class Request extends Message {
  signal = new AbortController().signal;

  constructor(url, { method, headers, body }) {
    super(body, headers);
    Object.assign(this, { url, method });
  }
}

export class Response extends Message {
  constructor(body, { status, headers }) {
    super(body, headers);
    this.status = status;
  }
}

export default function ky(url, options) {
  return options.fetch(new Request(url, options));
}
