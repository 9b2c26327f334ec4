# The settings file of the replicas in compose.yaml. See docs/feeds.md.
feeds:
  imu:
    source: tcp://0.0.0.0:9000
    framing: u16le
    layout: "{ t: u32le, acc: f32le[3] }"
