package io.referralgateway.flow.notice;

import io.referralgateway.referral.content.Fhir;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.hl7.fhir.r4.model.Address;

/** From 8:00 to 21:00 in each of the zones in which a patient may be. */
public record WakingHours(List<ZoneId> zones) {

  private static final int FIRST_HOUR = 8;
  private static final int LAST_HOUR = 20;

  /** A state that lies in two zones stands twice. */
  private static final Map<String, String> STATES =
      Map.ofEntries(
          Map.entry(
              "America/New_York",
              "CT DC DE FL GA IN KY MA MD ME MI NC NH NJ NY OH PA RI SC TN VA VT WV"),
          Map.entry(
              "America/Chicago", "AL AR FL IA IL IN KS KY LA MI MN MO MS ND NE OK SD TN TX WI"),
          Map.entry("America/Denver", "AZ CO ID KS MT ND NE NM OR SD TX UT WY"),
          Map.entry("America/Phoenix", "AZ"),
          Map.entry("America/Los_Angeles", "CA ID NV OR WA"),
          Map.entry("America/Anchorage", "AK"),
          Map.entry("America/Adak", "AK"),
          Map.entry("Pacific/Honolulu", "HI"),
          Map.entry("America/Puerto_Rico", "PR VI"),
          Map.entry("Pacific/Guam", "GU MP"),
          Map.entry("Pacific/Pago_Pago", "AS"));

  /** Those of her state, by its two letters, or else the other zone. */
  public static WakingHours of(Address address, ZoneId otherwise) {
    String state = Fhir.text(address.getStateElement()).strip().toUpperCase(Locale.ROOT);
    List<ZoneId> zones =
        STATES.entrySet().stream()
            .filter(zone -> state.matches("[A-Z]{2}") && zone.getValue().contains(state))
            .map(zone -> ZoneId.of(zone.getKey()))
            .toList();
    return new WakingHours(zones.isEmpty() ? List.of(otherwise) : zones);
  }

  /** Zero within them. */
  public Duration waitFrom(Instant now) {
    return zones.stream()
        .map(now::atZone)
        .filter(time -> time.getHour() < FIRST_HOUR || time.getHour() > LAST_HOUR)
        .map(
            time ->
                Duration.between(
                    time,
                    time.plusDays(time.getHour() > LAST_HOUR ? 1 : 0)
                        .with(LocalTime.of(FIRST_HOUR, 0))))
        .max(Comparator.naturalOrder())
        .orElse(Duration.ZERO);
  }
}
