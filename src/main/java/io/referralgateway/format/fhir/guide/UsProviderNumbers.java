package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.UriType;

/**
 * US Core 7.0.0 checks the form of a provider's NPI, CLIA and NAIC numbers. A mistyped one must not
 * hold a referral.
 */
final class UsProviderNumbers {
  private static final Map<String, Predicate<String>> FORMS =
      Map.of(
          IdentifierTypes.NPI_SYSTEM,
          UsProviderNumbers::isNpi,
          "urn:oid:2.16.840.1.113883.4.7",
          number -> number.matches("\\d{2}D\\d{7}"),
          "urn:oid:2.16.840.1.113883.6.300",
          number -> number.matches("\\d{5}"));

  private UsProviderNumbers() {}

  static void conform(DraftResources draft) {
    Stream.concat(
            draft.resources().all(Practitioner.class).stream(),
            draft.resources().all(Organization.class).stream())
        .flatMap(provider -> ElementWalker.all(provider, Identifier.class, "identifier").stream())
        .filter(
            id ->
                !FORMS
                    .getOrDefault(Fhir.text(id.getSystemElement()), any -> true)
                    .test(Fhir.text(id.getValueElement())))
        .forEach(
            id -> {
              draft
                  .remarks()
                  .add(
                      "identifier",
                      "a number is not valid in "
                          + id.getSystem()
                          + ", so it goes without its system");
              id.setSystemElement(AbsentValue.mark(new UriType()));
            });
  }

  /** The last digit is Luhn's, over the number behind the prefix 80840, which adds 24. */
  private static boolean isNpi(String number) {
    return number.matches("\\d{10}")
        && (24
                    + IntStream.range(0, 10)
                        .map(i -> (number.charAt(i) - '0') * (i % 2 == 0 ? 2 : 1))
                        .map(n -> n > 9 ? n - 9 : n)
                        .sum())
                % 10
            == 0;
  }
}
