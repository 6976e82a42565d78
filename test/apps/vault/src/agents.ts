import { agent, BaseAgent, type Config, type Secret } from 'perdure';

type KeeperSettings = { url: string; retries: number; api: { token: Secret<string> } };

/** Puts its secrets everywhere that a careless program would. */
@agent()
export class Keeper extends BaseAgent {
  private kept = '';

  constructor(
    readonly name: string,
    readonly settings: Config<KeeperSettings>,
  ) {
    super();
  }

  private get both(): string {
    return `${this.settings.value.api.token.get()} ${process.env.DEPLOY_TOKEN}`;
  }

  describe(): { retries: number; variables: string[] } {
    return { retries: this.settings.value.retries, variables: Object.keys(process.env) };
  }

  async request(): Promise<string> {
    const { url, api } = this.settings.value;
    const token = api.token.get();
    const target = `${url}/${encodeURIComponent(token)}/${process.env.DEPLOY_TOKEN}?${new URLSearchParams({ token })}`;
    return (await fetch(target, { headers: { 'X-Token': this.both } })).text();
  }

  async requestInVain(): Promise<void> {
    await fetch(`${this.settings.value.url}/hang-up/${this.both}`, { method: 'POST' });
  }

  /** Fails with the path that the server saw, as a 404 page would have it. */
  async visit(prefix: string): Promise<void> {
    const [path] = (await (await fetch(prefix + this.settings.value.api.token.get())).json()) as string[];
    throw new Error(`Cannot GET ${path}`);
  }

  keep(padding: number): void {
    this.kept = this.both + '.'.repeat(padding);
  }

  recall(): string {
    return this.kept;
  }

  bytes(): Uint8Array {
    return new TextEncoder().encode(this.both);
  }

  pass(): Promise<string> {
    return Listener.get(this.name).hear(this.both);
  }

  fail(): void {
    throw new Error(`Refused ${this.both}`);
  }

  log(): void {
    console.log('Using', this.both, { both: this.both });
  }
}

@agent()
export class Listener extends BaseAgent {
  private heard = 0;

  constructor(readonly name: string) {
    super();
  }

  // It writes, so that its calls are in history and not queries.
  hear(text: string): string {
    this.heard++;
    console.log('Heard', text);
    return text;
  }

  variables(): string[] {
    return Object.keys(process.env);
  }
}

@agent()
export class Locked extends BaseAgent {
  constructor(readonly settings: Config<{ pin: Secret<number> }>) {
    super();
  }

  pin(): number {
    return this.settings.value.pin.get();
  }
}

@agent()
export class Relaxed extends BaseAgent {
  constructor(readonly settings: Config<{ hint?: Secret<string>; note: Secret<string | undefined> }>) {
    super();
  }

  hint(): string {
    const { hint, note } = this.settings.value;
    return hint ? hint.get() : (note.get() ?? 'none');
  }
}
