package io.referralgateway.bench;

import io.referralgateway.support.Waiting;
import java.util.Map;
import java.util.TreeMap;

/** How much the database grows for a referral that is delivered. */
final class Disk {
  private static final int REFERRALS = Integer.getInteger("bench.referrals", 500);

  private Disk() {}

  static void measure() throws Exception {
    try (Site site = new Site().withPantry().start()) {
      for (Map.Entry<String, String> guide : Recipients.GUIDES.entrySet()) {
        System.out.printf("disk, %s: %.1f KB%n", guide.getValue(), growth(site, guide.getKey()));
      }
    }
  }

  private static double growth(Site site, String recipient) throws Exception {
    Map<String, Integer> before = bytesByTable(site);
    site.load.send(Load.times(REFERRALS), recipient);
    Waiting.whileItFalls(() -> site.database().count("delivery WHERE state <> 'DELIVERED'"), 500);
    Map<String, Double> growth = new TreeMap<>();
    bytesByTable(site)
        .forEach(
            (table, bytes) -> growth.put(table, (bytes - before.get(table)) / 1e3 / REFERRALS));
    growth.forEach(
        (table, each) -> {
          if (each >= 0.5) {
            System.out.printf("  %s, %s: %.1f KB%n", recipient, table, each);
          }
        });
    return growth.values().stream().mapToDouble(each -> each).sum();
  }

  /** Whole pages, with the table's indexes. */
  private static Map<String, Integer> bytesByTable(Site site) {
    return site.database()
        .numbers(
            "SELECT tbl_name, SUM(pgsize) FROM dbstat JOIN sqlite_master USING (name) GROUP BY"
                + " tbl_name");
  }
}
