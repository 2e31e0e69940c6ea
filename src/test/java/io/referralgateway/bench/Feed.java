package io.referralgateway.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * A hospital's feed, in which one message in a hundred is a referral, beside plain intake on the
 * same gateway.
 */
final class Feed {
  private Feed() {}

  static void measure() throws Exception {
    try (Site site =
        new Site()
            .with(
                "  feed: {name: Feed, time-zone: UTC, refers-to: [centre], hl7v2: {facility: FEED,"
                    + " referral-orders: [REF42]}}")
            .start()) {
      site.pause(true);
      double plain = rate(site);
      double feed = rate(site.sending((number, recipient) -> message(number, number % 100 == 0)));
      long before = bytes(site);
      site.sending((number, recipient) -> message(number, false))
          .load
          .send(Load.times(100_000), "centre");
      System.out.printf(
          "feed: %.0f/s; plain intake %.0f/s; %.1f times. 100,000 more that are passed over add %d"
              + " bytes to the database%n",
          feed, plain, feed / plain, bytes(site) - before);
    }
  }

  private static double rate(Site site) throws Exception {
    site.load.send(Load.during(Benchmark.WARM), "centre");
    return site.load.send(Load.during(Benchmark.MEASURED), "centre").rate();
  }

  private static long bytes(Site site) {
    return site.database()
        .numbers(
            "SELECT 'used', (page_count - freelist_count) * page_size FROM pragma_page_count,"
                + " pragma_freelist_count, pragma_page_size")
        .get("used");
  }

  /**
   * Half are ADT, a fifth are other orders, and the rest are results with twelve values. There are
   * 500 codes.
   */
  private static byte[] message(long number, boolean isReferral) {
    int kind = isReferral ? 5 : (int) (number % 10);
    String order =
        "ORC|%s|F%d^EHR|||||^^^20260302^^R||20260302101000|||1999999992^Exampledoctor^Dee\rOBR|1|F%2$d^EHR||%s\r"
            .formatted(
                kind < 7 ? "NW" : "RE",
                number,
                isReferral ? "REF42^Walking group" : "LAB" + number / 10 % 500 + "^A panel");
    String type = kind < 3 ? "ADT^A08" : kind < 5 ? "ADT^A04" : kind < 7 ? "ORM^O01" : "ORU^R01";
    return ("MSH|^~\\&|EHR|FEED|GATEWAY|centre|20260302101500||%s|%d|P|2.3\rPID|1||F-%2$d^^^FEED^MR||Samplepatient^Sam||19590412|M|||5 Example Street^^Dayton^OH^45402||937-555-0142\rPV1|1|O|CLINIC^1||||1999999992^Exampledoctor^Dee||||||||||||V%2$d\r"
                .formatted(type, number)
            + (kind < 5
                ? "NK1|1|Samplepatient^Bo|SPO||937-555-0143\rIN1|1|P1|1|Example Plan||||G-1\r"
                : order)
            + (kind < 7
                ? "DG1|1||R73.03^Prediabetes^I10\r"
                : "OBX|1|NM|718-7^Haemoglobin^LN||13.1|g/dL|12-16|N|||F|||20260302090000\r"
                    .repeat(12)))
        .getBytes(UTF_8);
  }
}
