package io.referralgateway.bench;

/** One partner's deliveries, before and while another is down with a backlog. */
final class Outage {
  private static final int BACKLOG = 20_000;

  private Outage() {}

  static void measure() throws Exception {
    try (Site site = new Site().start()) {
      site.flow(Benchmark.WARM.multipliedBy(2), "rehab");
      Site.Flow before = site.flow(Benchmark.MEASURED, "rehab");
      site.breakDown(BACKLOG);
      site.flow(Benchmark.WARM.dividedBy(3), "rehab");
      Site.Flow meanwhile = site.flow(Benchmark.MEASURED, "rehab");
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
