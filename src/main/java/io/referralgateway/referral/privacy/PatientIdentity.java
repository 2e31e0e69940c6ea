package io.referralgateway.referral.privacy;

import com.google.common.base.Strings;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Patient;

/** Who a patient is, by all that her referrals have said. */
public record PatientIdentity(List<Name> names, String birthDate, List<RecordNumber> records) {
  public static final PatientIdentity UNKNOWN = new PatientIdentity(List.of(), "", List.of());
  private static final int MOST = 30;

  public record Name(String given, String family) {
    public String words() {
      return ValueWords.join(" ", given, family);
    }

    private HumanName asFhir() {
      return new HumanName().setFamily(family).addGiven(given);
    }
  }

  /** Where a message names no issuer, the assigner is its referrer. */
  public record RecordNumber(String value, String system, String assigner) {
    public String issuer() {
      return StringUtils.defaultIfEmpty(system, assigner.toLowerCase(Locale.ROOT));
    }

    public String words() {
      return value + " (" + StringUtils.defaultIfEmpty(assigner, system) + ")";
    }
  }

  public static PatientIdentity of(Patient patient, String referrer) {
    return new PatientIdentity(
        CurrentValues.currentFirst(patient.getName()).stream()
            .map(
                name ->
                    new Name(
                        name.hasGiven() ? Fhir.text(name.getGiven().get(0)) : "",
                        Fhir.text(name.getFamilyElement())))
            .filter(name -> !name.words().isEmpty())
            .distinct()
            .limit(MOST)
            .toList(),
        Fhir.text(patient.getBirthDateElement()),
        PatientMatch.own(patient).stream()
            .map(
                id ->
                    new RecordNumber(
                        id.getValue(),
                        Fhir.text(id.getSystemElement()),
                        StringUtils.defaultIfEmpty(
                            Fhir.text(id.getAssigner().getDisplayElement()),
                            id.getSystem() == null ? "partner " + referrer : "")))
            .distinct()
            .limit(MOST)
            .toList());
  }

  public String name() {
    return names.stream().map(Name::words).findFirst().orElse("");
  }

  /** The same number from the same issuer, and nothing that contradicts it. */
  public boolean isSame(PatientIdentity other) {
    return !contradicts(other) && PatientMatch.sharesRecord(asFhir(), other.asFhir());
  }

  /** Enough to ask a person. */
  public boolean mayBe(PatientIdentity other) {
    return PatientMatch.same(asFhir(), other.asFhir());
  }

  public boolean contradicts(PatientIdentity other) {
    return PatientMatch.conflict(asFhir(), other.asFhir());
  }

  /**
   * With what a later referral adds. Of two forms of a name the fuller stays, since an initial
   * would fit a twin too.
   */
  public PatientIdentity with(PatientIdentity later) {
    List<Name> all = Stream.concat(later.names.stream(), names.stream()).distinct().toList();
    return new PatientIdentity(
        all.stream()
            .filter(
                name ->
                    all.stream()
                        .noneMatch(
                            other ->
                                other.words().length() > name.words().length()
                                    && PatientMatch.compatible(name.asFhir(), other.asFhir())))
            .limit(MOST)
            .toList(),
        birthDate.startsWith(later.birthDate) ? birthDate : later.birthDate,
        Stream.concat(later.records.stream(), records.stream()).distinct().limit(MOST).toList());
  }

  /**
   * Whether a message that has such words is about her. It takes her given name and two of her
   * family name, birth date and number, since a relative's message may have any two of the four.
   */
  public boolean isNamedBy(Predicate<String> has) {
    boolean numbered = records.stream().map(RecordNumber::value).anyMatch(has);
    boolean born = !birthDate.isEmpty() && has.test(birthDate);
    return (numbered || born)
        && (names.isEmpty()
            ? numbered && born
            : names.stream()
                .anyMatch(
                    name ->
                        (name.given().isEmpty() || has.test(name.given()))
                            && ((numbered && born)
                                || (!name.family().isEmpty() && has.test(name.family())))));
  }

  private Patient asFhir() {
    Patient patient =
        new Patient().setBirthDateElement(new DateType(Strings.emptyToNull(birthDate)));
    names.forEach(name -> patient.addName(name.asFhir()));
    records.forEach(
        each ->
            patient
                .addIdentifier()
                .setValue(each.value())
                .setSystem(Strings.emptyToNull(each.system()))
                .getAssigner()
                .setDisplay(each.assigner()));
    return patient;
  }
}
