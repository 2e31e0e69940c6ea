package io.referralgateway.referral;

import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/** Decides whether an update names the patient of the referral that it claims to be about. */
public final class PatientMatch {
  /**
   * The types (table 0203) of numbers that a family shares: member, subscriber, account, guarantor,
   * household and phone.
   */
  private static final Pattern SHARED_TYPES =
      Pattern.compile(
          "(?i)MB|SN|AN[CDT]?|BA|G[IN]|HH|FAM|PH|TEL|.*\\b(member|subscriber|policy|account|guarantor|household|family|(tele)?phone)\\b.*");

  private PatientMatch() {}

  public static boolean same(Referral referral, Patient claimed) {
    if (!claimed.hasIdentifier() && !claimed.hasName()) {
      return referral.publishedId(Content.PATIENT_ID).equals(claimed.getIdPart());
    }
    return same(referral.request().content().patient(), claimed);
  }

  /**
   * Another name or birth date means another person, whatever the identifiers say. Otherwise a
   * shared identifier decides. Without identifiers from one issuer, the person has to agree.
   */
  public static boolean same(Patient known, Patient claimed) {
    if (conflict(known, claimed)) {
      return false;
    }
    if (sharesRecord(known, claimed)) {
      return true;
    }
    List<Identifier> theirs = own(claimed);
    if (own(known).stream()
        .anyMatch(ours -> theirs.stream().anyMatch(other -> sameIssuer(ours, other)))) {
      return false;
    }
    return own(known).stream()
            .anyMatch(
                ours -> theirs.stream().anyMatch(other -> ours.getValue().equals(other.getValue())))
        || (!birthDate(known).isEmpty()
            && birthDate(known).equals(birthDate(claimed))
            && anyNames(known, claimed, PatientMatch::equal));
  }

  /** Whether the two have one of a person's own identifiers from the same issuer. */
  public static boolean sharesRecord(Patient one, Patient other) {
    List<Identifier> theirs = own(other);
    return own(one).stream()
        .anyMatch(
            ours ->
                theirs.stream()
                    .anyMatch(
                        each -> sameIssuer(ours, each) && ours.getValue().equals(each.getValue())));
  }

  /**
   * A message that changes a name has to give the earlier one too. A birth date may be only a year.
   */
  public static boolean conflict(Patient known, Patient claimed) {
    return !(birthDate(known).startsWith(birthDate(claimed))
            || birthDate(claimed).startsWith(birthDate(known)))
        || (known.hasName()
            && claimed.hasName()
            && !anyNames(known, claimed, PatientMatch::compatible));
  }

  /**
   * The identifiers that no family shares, with those of the records that this one replaces, or is
   * replaced by.
   */
  public static List<Identifier> own(Patient patient) {
    return Stream.concat(
            patient.getIdentifier().stream(),
            patient.getLink().stream()
                .filter(link -> Fhir.text(link.getTypeElement()).startsWith("replace"))
                .map(link -> link.getOther().getIdentifier()))
        .filter(identifier -> identifier.getValue() != null && !isShared(identifier))
        .toList();
  }

  private static boolean isShared(Identifier identifier) {
    return Stream.concat(
            identifier.getType().getCoding().stream().map(Coding::getCode),
            Stream.of(identifier.getType().getText()))
        .anyMatch(type -> type != null && SHARED_TYPES.matcher(type).matches());
  }

  private static boolean sameIssuer(Identifier one, Identifier other) {
    String assigner = folded(one.getAssigner().getDisplay());
    String otherAssigner = folded(other.getAssigner().getDisplay());
    return Objects.equals(one.getSystem(), other.getSystem())
        && (assigner.isEmpty() || otherAssigner.isEmpty() || assigner.equals(otherAssigner));
  }

  private static boolean anyNames(
      Patient one, Patient other, BiPredicate<HumanName, HumanName> fit) {
    return one.getName().stream()
        .filter(name -> !name.isEmpty())
        .anyMatch(
            name ->
                other.getName().stream().anyMatch(each -> !each.isEmpty() && fit.test(name, each)));
  }

  private static boolean equal(HumanName one, HumanName other) {
    return !folded(one.getFamily()).isEmpty()
        && folded(one.getFamily()).equals(folded(other.getFamily()))
        && given(one).equals(given(other));
  }

  /**
   * A part that is missing conflicts with nothing, and neither does an initial or one half of a
   * double name. Twins are often named alike, so a name that only begins as the other does
   * conflict.
   */
  public static boolean compatible(HumanName one, HumanName other) {
    String first = given(one);
    String second = given(other);
    boolean initial =
        Math.min(first.length(), second.length()) == 1 && first.charAt(0) == second.charAt(0);
    return isPartOfEither(folded(one.getFamily()), folded(other.getFamily()))
        && (initial || isPartOfEither(first, second));
  }

  private static boolean isPartOfEither(String one, String other) {
    return one.isEmpty()
        || other.isEmpty()
        || one.replace(" ", "").equals(other.replace(" ", ""))
        || (" " + one + " ").contains(" " + other + " ")
        || (" " + other + " ").contains(" " + one + " ");
  }

  private static String given(HumanName name) {
    return name.hasGiven() ? folded(name.getGiven().get(0).getValue()) : "";
  }

  private static String birthDate(Patient patient) {
    return Fhir.text(patient.getBirthDateElement());
  }

  /** Without the case, accents and punctuation that another system may not keep. */
  private static String folded(@Nullable String text) {
    return text == null
        ? ""
        : StringUtils.stripAccents(text)
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^\\p{L}\\p{N}]+", " ")
            .strip();
  }
}
