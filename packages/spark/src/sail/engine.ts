import { CLIENT_ENVIRONMENT, clientRequirements, clientVersion, sessionConfigOf } from '../connect/client.ts';
import type { Engine } from '../engine.ts';

const SAIL = 'pysail==0.7.2';

export const sailEngine: Engine = {
  requirements: (pyspark) => clientRequirements(pyspark, 'For Sail,', [SAIL]),

  async prepare({ python, options }) {
    const client = clientVersion(python, "engine: 'sail'", [SAIL]);
    const sessionConfig = sessionConfigOf(options, "Sail has no JVM. Set it only where tests run with engine: 'jvm'.");
    const env = {
      ...CLIENT_ENVIRONMENT,
      // Another mode would run UDFs where no mock reaches them.
      SAIL_MODE: 'local',
      // After a quarter of an hour in a debugger, Sail would drop the test's session and its tables.
      SAIL_SPARK__SESSION_TIMEOUT_SECS: String(24 * 3600),
      RUST_LOG: process.env.RUST_LOG ?? 'warn',
    };
    const spec = {
      python: python.executable,
      engine: { name: 'sail' },
      env,
      stamps: Object.entries(process.env).flatMap(([name, value]) =>
        name.startsWith('SAIL_') ? `${name}=${value}` : [],
      ),
      memoryBytes: 2 ** 29,
      description: `sail (Sail ${python.packages.pysail?.version}, PySpark ${client})`,
    };
    return { spec, sessionConfig };
  },
};
