package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Basic;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Group;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.InstantType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PositiveIntType;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Type;
import org.hl7.fhir.r4.model.UriType;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** One fault for each kind of check. The stock validator must find it, and so must the gateway. */
@Tag("exhaustive")
class CompiledChecksTest {
  private static final String BSER = "bser-2.0.0-ballot";
  private static final String PA = "pa-1.0.1";
  private static final String CORE = "http://hl7.org/fhir/StructureDefinition/";
  private static final String US_CORE = "http://hl7.org/fhir/us/core/StructureDefinition/us-core-";
  private static final String NOWHERE = "urn:uuid:00000000-0000-4000-8000-000000000001";
  private static final Ref REF =
      Ref.any()
          .plus(
              "OBX|1|NM|4548-4^Hemoglobin A1c^LN||6.1|%|4.0-5.6|H|||F|||20260420", "AL1|1||^Latex");

  private final Map<String, Bundle> valid = new HashMap<>();
  private final Map<String, StockValidator> stock = new HashMap<>();

  @TestFactory
  Stream<DynamicTest> aProfilesRules() {
    return Stream.of(
        in(Task.class, "too few", task -> task.setAuthoredOnElement(null)),
        in(
            ServiceRequest.class,
            "too many",
            request -> request.addPerformer(request.getPerformerFirstRep().copy())),
        in(Task.class, "a fixed value", task -> task.setIntent(Task.TaskIntent.PLAN)),
        in(
            Task.class,
            "an extension on a fixed value",
            task -> absent(task.getIntentElement().setValue(null))),
        in(Task.class, "a pattern", task -> task.getCode().getCodingFirstRep().setCode("abort")),
        in(MessageHeader.class, "a type", header -> header.setEvent(new UriType("urn:x:y"))),
        in(
            ServiceRequest.class,
            "an empty slice",
            request -> request.getIdentifierFirstRep().setType(null)),
        in(
            Task.class,
            "a slice twice",
            task -> task.addIdentifier(task.getIdentifierFirstRep().copy())),
        in(Task.class, "a rule in a slice", task -> task.getIdentifierFirstRep().setValue(null)),
        in(
            Condition.class,
            "a slice by its binding",
            need -> need.getCategoryFirstRep().getCodingFirstRep().setCode("encounter-diagnosis")),
        in(PractitionerRole.class, "a profile's invariant", role -> role.setTelecom(null)),
        in(
            Observation.class,
            "an invariant of FHIR",
            result -> result.getDataAbsentReason().setText("None")),
        in(
            AllergyIntolerance.class,
            "a required binding",
            allergy -> allergy.setClinicalStatus(new CodeableConcept().setText("Now"))),
        in(
            Patient.class,
            "an extensible binding on a text",
            patient -> patient.getAddressFirstRep().setState("Ohio")),
        in(
            Observation.class,
            "a declared profile",
            result -> result.getMeta().addProfile(US_CORE + "bmi")),
        in(
            Observation.class,
            "a declared profile that is not compiled",
            result -> result.getMeta().addProfile(CORE + "bp")),
        in(
            Observation.class,
            "a profile of another type",
            result -> result.getMeta().addProfile(US_CORE + "patient")),
        in(
            Observation.class,
            "a profile of a data type",
            result ->
                result
                    .getReferenceRangeFirstRep()
                    .getLow()
                    .setValue(1)
                    .setComparator(Quantity.QuantityComparator.LESS_THAN)),
        fault(
            PA,
            "a guide's profile of a data type",
            bundle -> first(bundle, Task.class).setFor(new Reference().setDisplay("Tess"))));
  }

  @TestFactory
  Stream<DynamicTest> referencesAndBundles() {
    return Stream.of(
        in(Task.class, "a target's type", task -> task.setFor(task.getOwner().copy())),
        in(Task.class, "a stated type", task -> task.getFor().setType("Group")),
        fault(
            PA,
            "a stated type in a transaction",
            bundle -> first(bundle, Task.class).getFor().setType("Group")),
        value("a relative system of a quantity", new Quantity().setSystem("local").setCode("x")),
        in(
            Task.class,
            "a target that only the encoder names",
            task -> task.setFor(new Reference((Group) new Group().setId("Group/a b")))),
        fault(
            BSER,
            "a reference in a signature",
            bundle ->
                bundle
                    .getSignature()
                    .setWhenElement(new InstantType("2026-05-04T10:00:00Z"))
                    .setWho(new Reference("Group/1").setType("Group"))
                    .addType()
                    .setSystem("urn:x:y")
                    .setCode("x")),
        fault(
            PA,
            "a reference with a faulty version",
            bundle -> first(bundle, Task.class).getFor().setReference("Patient/1/_history/a b")),
        fault(
            PA,
            "the stated type of a target elsewhere",
            bundle ->
                first(bundle, Task.class)
                    .setFor(new Reference("http://x.example/Group/1").setType("Group"))),
        in(
            Composition.class,
            "a reference to nothing",
            document -> document.getSubject().setReference(NOWHERE)),
        in(
            Task.class,
            "a reference without a base",
            task ->
                task.getFor().setReference("Patient/" + task.getFor().getReference().substring(9))),
        fault(
            PA,
            "the form of a reference",
            bundle -> first(bundle, Task.class).getFor().setReference("Patient/a b")),
        in(
            MessageHeader.class,
            "an entry's profile",
            header -> header.getMeta().setProfile(null),
            header -> header.setSender(null)),
        fault(BSER, "a fullUrl twice", bundle -> bundle.addEntry(bundle.getEntry().get(2).copy())),
        fault(
            PA,
            "a fullUrl of another resource",
            bundle -> bundle.getEntryFirstRep().setFullUrl("http://x.example/Task/other")),
        fault(
            BSER,
            "an orphan",
            bundle ->
                first(bundle, Bundle.class)
                    .addEntry()
                    .setFullUrl(NOWHERE)
                    .setResource(new Organization().setName("x").setActive(true))),
        fault(
            BSER,
            "a type that is not compiled",
            bundle ->
                bundle
                    .addEntry()
                    .setFullUrl(NOWHERE)
                    .setResource(new Basic().setCreatedElement(new DateType("2026")))),
        fault(BSER, "a link", bundle -> bundle.addLink().setRelation("next").setUrl("urn:x:y")),
        fault(BSER, "an id", bundle -> bundle.setId("a_b")),
        in(
            Patient.class,
            "a contained resource",
            patient -> patient.addContained(new Organization().setName("x").setId("o"))),
        in(Patient.class, "a language", patient -> patient.setLanguage("a  b")),
        in(
            Patient.class,
            "an element's id twice",
            patient -> patient.getNameFirstRep().setId("a"),
            patient -> patient.getIdentifierFirstRep().setId("a")),
        fault(
            BSER,
            "a security label twice",
            bundle ->
                bundle
                    .getMeta()
                    .addSecurity("urn:x:y", "a", null)
                    .addSecurity("urn:x:y", "a", "A")),
        in(
            Composition.class,
            "a script",
            document ->
                document
                    .getSectionFirstRep()
                    .getText()
                    .setDivAsString("<div><script>x</script></div>")),
        in(
            Composition.class,
            "a narrative without words",
            document ->
                document.getSectionFirstRep().getText().setDivAsString("<div><p> </p></div>")));
  }

  @TestFactory
  Stream<DynamicTest> valuesAndExtensions() {
    return Stream.of(
        value(
            "a code of FHIR's",
            new Coding("http://terminology.hl7.org/CodeSystem/service-type", "x", null)),
        value("a unit", new Quantity().setSystem("http://unitsofmeasure.org").setCode("kgx")),
        value("a state", new Coding("https://www.usps.com/", "XX", null)),
        value("a relative system", new Coding("local", "x", null)),
        value("a misspelt system", new Coding("http://loinc.org/", "x", null)),
        value("an unknown system of FHIR's", new Coding("http://hl7.org/fhir/us/x", "x", null)),
        value(
            "a value set as a system",
            new Coding("http://terminology.hl7.org/ValueSet/v2-0203", "MR", null)),
        value("a space in a code", new CodeType("a  b")),
        value("a space in a URI", new UriType("urn:a b")),
        value("an OID", new UriType("urn:oid:x")),
        value("a UUID", new UriType("urn:uuid:1")),
        value("a time without a zone", new DateTimeType("2026-05-04T10:00:00")),
        value("a positive number", new PositiveIntType(0)),
        value("a long text", new StringType("x".repeat((1 << 20) + 1))),
        value("an identifier's system", new Identifier().setSystem("local").setValue("1")),
        value(
            "an identifier that is no URI",
            new Identifier().setSystem("urn:ietf:rfc:3986").setValue("1")),
        value(
            "an attachment's size",
            new Attachment().setContentType("text/plain").setData(new byte[1]).setSize(2)),
        value(
            "an attachment's hash",
            new Attachment()
                .setContentType("text/plain")
                .setData(new byte[1])
                .setHash(new byte[20])),
        value(
            "a period's order",
            new Period()
                .setStartElement(new DateTimeType("2026"))
                .setEndElement(new DateTimeType("2025"))),
        in(
            Task.class,
            "a time that is only a space",
            task -> task.getLastModifiedElement().setValueAsString(" ")),
        in(
            Task.class,
            "an extension's context",
            task -> task.addExtension(CORE + "patient-interpreterRequired", new BooleanType(true))),
        in(
            Task.class,
            "an extension's type",
            task -> task.getCode().addExtension(CORE + "data-absent-reason", new IntegerType(1))),
        in(
            Task.class,
            "an extension on an extension",
            task ->
                task.addExtension()
                    .setUrl("http://x.example/a")
                    .addExtension(CORE + "data-absent-reason", new IntegerType(1))),
        in(
            Task.class,
            "the right code as another type",
            task ->
                task.getCode()
                    .addExtension(CORE + "data-absent-reason", new StringType("unknown"))),
        in(
            Task.class,
            "an extension's URL",
            task -> task.addExtension("local", new IntegerType(1))),
        in(
            Task.class,
            "an extension as a modifier",
            task ->
                task.addModifierExtension(
                    new Extension(CORE + "data-absent-reason", new CodeType("unknown")))),
        in(
            Patient.class,
            "a part of an extension",
            patient -> {
              Extension race = patient.addExtension().setUrl(US_CORE + "race");
              race.addExtension("text", new StringType("x"));
              race.addExtension("other", new StringType("x"));
            }));
  }

  @Test
  void aSiteWithItsOwnPackagesHasEverythingJudgedByHapi() {
    GuideValidator own =
        new GuideValidators(Map.of(PA, PublishedGuideValidator.packagesOf(PA)))
            .of(Guides.byId(PA).orElseThrow());
    Bundle bundle = valid(PA);

    assertThat(validator(PA).check(bundle)).isEmpty();
    assertThat(own.check(bundle)).isNotEmpty().isEqualTo(own.validate(bundle));
  }

  private static void absent(Element element) {
    element.addExtension(CORE + "data-absent-reason", new CodeType("unknown"));
  }

  private DynamicTest value(String name, Type value) {
    return in(Task.class, name, task -> task.addInput().setValue(value).getType().setText("x"));
  }

  private <T extends Resource> DynamicTest in(Class<T> type, String name, Consumer<T> change) {
    return fault(BSER, name, bundle -> change.accept(first(bundle, type)));
  }

  private <T extends Resource> DynamicTest in(
      Class<T> type, String name, Consumer<T> change, Consumer<T> another) {
    return in(type, name, change.andThen(another));
  }

  private DynamicTest fault(String guide, String name, Consumer<Bundle> change) {
    return DynamicTest.dynamicTest(
        name,
        () -> {
          Bundle bundle = valid(guide).copy();
          assertThat(validator(guide).doubt(bundle)).isEmpty();
          change.accept(bundle);

          assertThat(
                  Finding.errors(
                      stock
                          .computeIfAbsent(guide, StockValidator::new)
                          .findings(Fhir.json(validator(guide).declared(bundle)))))
              .as(name + ", by the stock validator")
              .isNotEmpty();
          assertThat(Finding.errors(validator(guide).check(bundle))).as(name).isNotEmpty();
        });
  }

  private Bundle valid(String guide) {
    return valid.computeIfAbsent(guide, unused -> Translated.of(REF.bytes(), guide).bundle());
  }

  private static <T extends Resource> T first(Bundle bundle, Class<T> type) {
    return Resources.all(bundle, type).get(0);
  }

  private static GuideValidator validator(String guide) {
    return Setup.none().validators().of(Guides.byId(guide).orElseThrow());
  }
}
