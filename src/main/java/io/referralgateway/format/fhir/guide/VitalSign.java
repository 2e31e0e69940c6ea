package io.referralgateway.format.fhir.guide;

import com.google.common.base.Splitter;
import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.usecase.DataItem;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DecimalType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Type;

/** The vital signs that BSeR's use cases share, as FHIR's and US Core's profiles want them. */
enum VitalSign {
  BLOOD_PRESSURE("85354-9", "bp", "blood-pressure", "mm[Hg]"),
  HEIGHT("8302-2", "bodyheight", "body-height", "cm [in_i]"),
  WEIGHT("29463-7", "bodyweight", "body-weight", "kg g [lb_av]"),
  BMI("39156-5", "bmi", "bmi", "kg/m2");

  private static final String LOINC = "http://loinc.org";
  private static final Pattern WRITTEN_PRESSURE =
      Pattern.compile("(\\d{2,3}) ?/ ?(\\d{2,3}) (mm ?\\[?Hg]?)", Pattern.CASE_INSENSITIVE);

  /** Each is exact, so that no value changes. */
  private record Conversion(String factor, String code, String unit) {}

  private static final Map<String, Conversion> CONVERSIONS =
      Map.of(
          "m", new Conversion("100", "cm", "cm"),
          "mm", new Conversion("0.1", "cm", "cm"),
          "[ft_i]", new Conversion("12", "[in_i]", "in"),
          "[oz_av]", new Conversion("0.0625", "[lb_av]", "lb"));

  private final String loinc;
  private final String coreProfile;
  private final String usCoreProfile;
  private final String units;

  VitalSign(String loinc, String coreProfile, String usCoreProfile, String units) {
    this.loinc = loinc;
    this.coreProfile = coreProfile;
    this.usCoreProfile = usCoreProfile;
    this.units = units;
  }

  static Optional<VitalSign> of(DataItem item) {
    return Arrays.stream(values())
        .filter(each -> each.name().replace('_', '-').equalsIgnoreCase(item.name()))
        .findFirst();
  }

  String profile(BserRelease release) {
    return release == BserRelease.FIRST
        ? "http://hl7.org/fhir/StructureDefinition/" + coreProfile
        : UsCore.profile(usCoreProfile);
  }

  /** One Observation with the two as its components. It takes the place of the systolic half. */
  static Observation panel(Observation systolic, Observation diastolic) {
    Observation panel =
        systolic.copy().setValue(null).setInterpretation(null).setReferenceRange(null);
    panel.setCode(new CodeableConcept().setText("Blood pressure"));
    for (Observation half : List.of(systolic, diastolic)) {
      panel
          .addComponent()
          .setCode(half.getCode())
          .setValue(half.getValue())
          .setInterpretation(half.getInterpretation())
          .setReferenceRange(half.getReferenceRange());
    }
    for (String list :
        List.of(
            "identifier",
            "category",
            "performer",
            "note",
            "derivedFrom",
            "basedOn",
            "partOf",
            "extension",
            "component")) {
      ElementWalker.values(diastolic, list).stream()
          .filter(value -> ElementWalker.values(panel, list).stream().noneMatch(value::equalsDeep))
          .forEach(value -> panel.setProperty(list, value));
    }
    SecurityLabels.add(panel, SecurityLabels.on(diastolic));
    return panel;
  }

  /** Gives the result the profile's codes and units, and says what it still lacks. */
  Optional<String> conform(Observation result, DataItem item, CodeTables tables) {
    if (this == BLOOD_PRESSURE) {
      splitWritten(result);
    }
    List<Observation.ObservationComponentComponent> halves = new ArrayList<>();
    for (DataItem part : item.parts()) {
      List<Observation.ObservationComponentComponent> found =
          result.getComponent().stream().filter(each -> part.isCodeOf(each.getCode())).toList();
      if (found.size() != 1 || result.hasValue()) {
        return Optional.of("one systolic and one diastolic value");
      }
      halves.add(found.get(0));
    }
    List<Type> values =
        halves.isEmpty()
            ? Collections.singletonList(result.getValue())
            : halves.stream().map(Observation.ObservationComponentComponent::getValue).toList();
    if (!values.stream()
        .allMatch(value -> value instanceof Quantity amount && hasUnit(amount, tables))) {
      return Optional.of("a number in " + units.replace(" ", " or "));
    }
    addCode(result.getCode(), loinc);
    if (!halves.isEmpty()) {
      addCode(halves.get(0).getCode(), "8480-6");
      addCode(halves.get(1).getCode(), "8462-4");
    }
    return Optional.empty();
  }

  /** HL7 v2 often has a pressure as one value, such as 132/84. */
  private static void splitWritten(Observation result) {
    Matcher written = WRITTEN_PRESSURE.matcher(Fhir.text(result.getValue()));
    if (written.matches() && !result.hasComponent()) {
      result.setValue(null);
      result
          .addComponent()
          .setCode(Fhir.concept(LOINC, "8480-6").setText("Systolic blood pressure"))
          .setValue(mercury(written.group(1)));
      result
          .addComponent()
          .setCode(Fhir.concept(LOINC, "8462-4").setText("Diastolic blood pressure"))
          .setValue(mercury(written.group(2)));
    }
  }

  private static Quantity mercury(String number) {
    return new Quantity()
        .setValue(new BigDecimal(number))
        .setUnit("mmHg")
        .setSystem(Units.UCUM)
        .setCode("mm[Hg]");
  }

  private boolean hasUnit(Quantity amount, CodeTables tables) {
    Units.inUcum(amount, tables);
    if (amount.getValue() == null
        || !Units.UCUM.equals(amount.getSystem())
        || amount.getCode() == null) {
      return false;
    }
    List<String> allowed = Splitter.on(' ').splitToList(units);
    Conversion conversion = CONVERSIONS.get(amount.getCode());
    if (conversion != null && allowed.contains(conversion.code())) {
      amount
          .setValueElement(
              new DecimalType(
                  amount
                      .getValue()
                      .multiply(new BigDecimal(conversion.factor()))
                      .stripTrailingZeros()
                      .toPlainString()))
          .setCode(conversion.code())
          .setUnit(conversion.unit());
    }
    if (!amount.hasUnit()) {
      amount.setUnit(amount.getCode());
    }
    return allowed.contains(amount.getCode());
  }

  /** The profiles want their own code, once, beside whichever the sender has used. */
  private static void addCode(CodeableConcept concept, String loinc) {
    concept.getCoding().stream()
        .filter(coding -> loinc.equals(coding.getCode()) && !coding.hasSystem())
        .forEach(coding -> coding.setSystem(LOINC));
    Set<String> seen = new HashSet<>();
    concept.getCoding().removeIf(coding -> !seen.add(coding.getSystem() + "|" + coding.getCode()));
    if (!concept.hasCoding(LOINC, loinc)) {
      concept.addCoding(new Coding(LOINC, loinc, null));
    }
  }
}
