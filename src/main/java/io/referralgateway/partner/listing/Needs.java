package io.referralgateway.partner.listing;

import com.google.common.collect.Maps;
import io.referralgateway.referral.usecase.SdohDomains;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;

/** The needs that a service can meet, which are the Gravity guide's domains. */
public final class Needs {
  private Needs() {}

  /** Each one's name by its code, in the order of the names. */
  public static Map<String, String> all() {
    return Maps.toMap(
        SdohDomains.ALL.stream().sorted(Comparator.comparing(Needs::name)).toList(), Needs::name);
  }

  public static String name(String code) {
    return SdohDomains.name(code);
  }

  /** The code of a need that is given by its code or its name. */
  public static Optional<String> named(String text) {
    String code = Listing.fold(text).replace(' ', '-');
    return code.equals("other-need")
        ? Optional.of(SdohDomains.UNSPECIFIED)
        : Optional.of(code).filter(SdohDomains.ALL::contains);
  }
}
