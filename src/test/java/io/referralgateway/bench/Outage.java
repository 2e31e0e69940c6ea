package io.referralgateway.bench;

/** One partner's deliveries, before and while another is down with a backlog. */
final class Outage {
  private static final int BACKLOG = 20_000;

  private Outage() {}

  static void measure() throws Exception {
    try (Site site = new Site().start()) {
      site.load.flow(Benchmark.WARM.multipliedBy(2), "rehab");
      Load.Flow before = site.load.flow(Benchmark.MEASURED, "rehab");
      site.pause(true);
      site.load.sendInVain(BACKLOG, "centre");
      site.recipients.stopFhir();
      site.pause(false);
      site.load.flow(Benchmark.WARM.dividedBy(3), "rehab");
      Load.Flow meanwhile = site.load.flow(Benchmark.MEASURED, "rehab");
      System.out.printf(
          "outage: %.0f/s with p99 %.1f ms to a v2 recipient; %.0f/s with p99 %.1f ms while %d wait"
              + " for another that is down; %.2f times%n",
          before.rate(),
          before.p99(),
          meanwhile.rate(),
          meanwhile.p99(),
          BACKLOG,
          meanwhile.rate() / before.rate());
    }
  }
}
