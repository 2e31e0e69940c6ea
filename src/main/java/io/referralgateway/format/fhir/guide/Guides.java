package io.referralgateway.format.fhir.guide;

import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.Partner;
import java.util.List;
import java.util.Optional;

/** The guides that the gateway speaks. */
public final class Guides {
  private static final List<Guide> ALL =
      List.of(
          new BserGuide(BserRelease.FIRST),
          new BserGuide(BserRelease.CONNECTATHON),
          new BserGuide(BserRelease.BALLOT),
          new PhysicalActivityGuide("pa-1.0.0"),
          new PhysicalActivityGuide("pa-1.0.1"),
          new GravityGuide("2.1.0", UsCore.V3),
          new GravityGuide("3.0.0", UsCore.V7));

  private Guides() {}

  public static Optional<Guide> byId(String id) {
    return ALL.stream().filter(guide -> guide.id().equals(id)).findFirst();
  }

  /** The guide of a FHIR partner whose configuration has been checked. */
  public static Guide of(Partner partner) {
    return partner.fhir().flatMap(link -> byId(link.guide())).orElseThrow();
  }

  /** The ids, for a message to the user. */
  public static String ids() {
    return ALL.stream().map(Guide::id).collect(joining(", "));
  }
}
