package io.referralgateway.referral.content;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;

/** Tells a current name, address, phone or identifier from one that has ended. */
public final class CurrentValues {
  /** In the order in which they are listed. */
  private enum Rank {
    CURRENT,
    SECONDARY,
    NOT_BEGUN,
    ENDED
  }

  private CurrentValues() {}

  /** An end that is a day, a month or a year lasts until that is over. */
  public static boolean hasEnded(Period period, Instant now) {
    return end(period).filter(end -> !end.isAfter(now)).isPresent();
  }

  public static Optional<Instant> end(Period period) {
    return Optional.ofNullable(period.getEnd())
        .map(end -> period.getEndElement().getPrecision().add(end, 1).toInstant());
  }

  public static boolean hasBegun(Period period, Instant now) {
    return period.getStart() == null || !period.getStart().toInstant().isAfter(now);
  }

  /** For anything that has a {@code use} or a {@code period}. */
  public static boolean isFormer(Element detail, Instant now) {
    return rank(detail, now) == Rank.ENDED;
  }

  /** The name that a person goes by; an empty one when they have none. */
  public static HumanName name(List<HumanName> names) {
    return names.stream()
        .filter(name -> !name.isEmpty())
        .min(order(Instant.now()))
        .orElseGet(HumanName::new);
  }

  public static <T extends Element> List<T> currentFirst(List<T> details) {
    return details.stream().sorted(order(Instant.now())).toList();
  }

  /** An empty one where she has none that holds. */
  public static Address address(Patient patient) {
    return currentFirst(patient.getAddress()).stream()
        .filter(each -> !isFormer(each, Instant.now()))
        .findFirst()
        .orElseGet(Address::new);
  }

  /** Its five digits; empty for any other postal code. */
  public static String zipCode(Patient patient) {
    String code = Fhir.text(address(patient).getPostalCodeElement()).strip();
    return code.matches("\\d{5}([- ]?\\d{4})?") ? code.substring(0, 5) : "";
  }

  /** A field for an identifier cannot say that it is temporary or has ended. */
  public static boolean isLasting(Identifier identifier) {
    return identifier.getUse() != Identifier.IdentifierUse.TEMP
        && !isFormer(identifier, Instant.now());
  }

  /** Puts what is current first, since many receivers read only the first of each. */
  public static void sort(Resource party, Instant now) {
    contactDetails(party).forEach(details -> details.sort(order(now)));
    if (party instanceof Patient patient) {
      patient.getName().sort(order(now));
    } else if (party instanceof RelatedPerson person) {
      person.getName().sort(order(now));
    } else if (party instanceof Practitioner person) {
      person.getName().sort(order(now));
    }
  }

  /**
   * A party's lists of identifiers, addresses, phones and contacts, which the caller may change.
   */
  public static List<List<? extends Element>> contactDetails(Resource party) {
    if (party instanceof Patient patient) {
      List<List<? extends Element>> lists =
          new ArrayList<>(
              List.of(
                  patient.getIdentifier(),
                  patient.getAddress(),
                  patient.getTelecom(),
                  patient.getContact()));
      patient.getContact().forEach(contact -> lists.add(contact.getTelecom()));
      return lists;
    }
    if (party instanceof RelatedPerson person) {
      return List.of(person.getIdentifier(), person.getAddress(), person.getTelecom());
    }
    if (party instanceof Practitioner person) {
      return List.of(person.getIdentifier(), person.getAddress(), person.getTelecom());
    }
    if (party instanceof Organization organization) {
      return List.of(
          organization.getIdentifier(), organization.getAddress(), organization.getTelecom());
    }
    if (party instanceof PractitionerRole role) {
      return List.of(role.getTelecom());
    }
    return party instanceof Location location ? List.of(location.getTelecom()) : List.of();
  }

  /** Coverages that are in force first, in the order in which they pay. */
  public static Comparator<Resource> coverageOrder(Instant now) {
    return Comparator.comparing(
        resource -> resource instanceof Coverage coverage ? coverage : new Coverage(),
        Comparator.comparing(
                (Coverage coverage) ->
                    coverage.getStatus() != Coverage.CoverageStatus.ACTIVE
                        || hasEnded(coverage.getPeriod(), now))
            .thenComparing(coverage -> !hasBegun(coverage.getPeriod(), now))
            .thenComparing(
                coverage -> coverage.getOrder() > 0 ? coverage.getOrder() : Integer.MAX_VALUE));
  }

  private static Comparator<Element> order(Instant now) {
    return Comparator.<Element, Rank>comparing(detail -> rank(detail, now))
        .thenComparing(
            detail ->
                detail instanceof ContactPoint point && point.getRank() > 0
                    ? point.getRank()
                    : Integer.MAX_VALUE);
  }

  private static Rank rank(Element detail, Instant now) {
    String use =
        ElementWalker.values(detail, "use").stream().map(Fhir::text).findFirst().orElse("");
    Period period =
        ElementWalker.values(detail, "period").stream()
            .map(Period.class::cast)
            .findFirst()
            .orElseGet(Period::new);
    if (use.equals("old") || hasEnded(period, now)) {
      return Rank.ENDED;
    }
    if (!hasBegun(period, now)) {
      return Rank.NOT_BEGUN;
    }
    return Set.of("maiden", "nickname", "anonymous", "billing").contains(use)
        ? Rank.SECONDARY
        : Rank.CURRENT;
  }
}
