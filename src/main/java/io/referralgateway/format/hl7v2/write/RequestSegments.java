package io.referralgateway.format.hl7v2.write;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.Statement.Kind;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Timing;

/** What a request says, as the segments that a REF and an OMG have in common. */
final class RequestSegments {
  private final ClinicalContent content;
  private final CodeTables tables;
  private final DataTypeWriter values;

  RequestSegments(ClinicalContent content, CodeTables tables) {
    this.content = content;
    this.tables = tables;
    this.values = new DataTypeWriter(tables);
    ServiceRequest request = content.request();
    content.carried().carry(request, "code", "authoredOn");
    if (!(request.getOccurrence() instanceof Timing)) {
      content.carried().carry(request, "occurrence");
    }
  }

  /**
   * The referral's id as an EI. It names the referrer too, since two referrers may use one number.
   * A FHIR referrer may have one number in two systems, so that goes as well.
   */
  static Field number(Referral referral, Partner referrer) {
    String system = referral.placerId().authority();
    return referral.request().format() != Format.HL7V2 && system.matches("(https?|urn):.+")
        ? Field.of(referral.placerId().value(), referrer.sendingFacility(), system, "URI")
        : Field.of(referral.placerId().value(), referrer.sendingFacility());
  }

  /** Empty where the table has no code, which leaves the priority to the notes. */
  String priority() {
    String code = values.code(CodeTable.PRIORITY, content.request().getPriorityElement());
    if (!code.isEmpty()) {
      content.carried().carry(content.request(), "priority");
    }
    return code;
  }

  List<Segment> allergies() {
    return RepeatingSegments.numbered(
        content.statements().stream().filter(RequestSegments::fitsAl1).map(this::al1));
  }

  /** The conditions, and each coded reason that none of them states. */
  List<Segment> diagnoses() {
    return RepeatingSegments.numbered(
        Stream.concat(
            content.statements().stream().filter(RequestSegments::fitsDg1).map(this::dg1),
            content.otherReasons().stream()
                .filter(reason -> reason.hasCoding() && !isDiagnosis(reason))
                .map(reason -> Segment.empty("DG1").with(3, values.concept(reason)))));
  }

  /** Whatever has no segment of its own, or says more than its segment has room for. */
  List<Statement> results() {
    return content.statements().stream()
        .filter(each -> !(fitsDg1(each) || fitsAl1(each)) || !beyondItsSegment(each).isEmpty())
        .toList();
  }

  /**
   * A receiver files each DG1 as the patient's diagnosis, so one that does not hold goes as text.
   */
  private static boolean fitsDg1(Statement statement) {
    return statement.source() instanceof Condition
        && !statement.topic().isEmpty()
        && statement.isPlainBut(Effect.PROVISIONAL);
  }

  private static boolean fitsAl1(Statement statement) {
    return statement.kind() == Kind.ALLERGY
        && !statement.topic().isEmpty()
        && statement.isPlainBut(Effect.PROVISIONAL);
  }

  private boolean isDiagnosis(CodeableConcept reason) {
    return content.statements().stream()
        .anyMatch(each -> fitsDg1(each) && each.topic().equalsDeep(reason));
  }

  /** DG1-6 has one word for every kind of doubt, and DG1 has no side, so the text says those. */
  private Segment dg1(Statement diagnosis) {
    Condition condition = (Condition) diagnosis.source();
    String type =
        Texts.first(
            values.coded(CodeTable.DIAGNOSIS_TYPE, condition.getVerificationStatus()).get(1),
            diagnosis.is(Effect.PROVISIONAL)
                ? values.code(CodeTable.DIAGNOSIS_TYPE, "provisional")
                : "");
    boolean typeSaysAll =
        !type.isEmpty()
            && diagnosis.sites().isEmpty()
            && diagnosis.standing().equals("provisional");
    return Segment.empty("DG1")
        .with(
            3,
            values.concept(
                diagnosis.topic(), typeSaysAll ? Fhir.words(diagnosis.topic()) : diagnosis.name()))
        .with(5, DataTypeWriter.time(diagnosis.when()))
        .with(6, type)
        .with(16, "", content.words().of(condition.getAsserter()))
        .with(19, DataTypeWriter.time(condition.getRecordedDateElement()))
        .with(
            20,
            condition.getIdentifier().stream()
                .filter(CurrentValues::isLasting)
                .findFirst()
                .map(id -> DataTypeWriter.text(content.carried().carry(id).getValue()))
                .orElse(""));
  }

  /**
   * AL1-4 is the worst of the reactions, and is empty where one without a degree may be worse.
   * Where they differ, each names its own severity.
   */
  private Segment al1(Statement allergy) {
    List<String> severities =
        allergy.reactions().stream().map(Statement.Reaction::severity).distinct().toList();
    String worst =
        Stream.of("severe", "moderate", "mild")
            .filter(severities::contains)
            .findFirst()
            .filter(severity -> severity.equals("severe") || !severities.contains(""))
            .map(severity -> values.code(CodeTable.ALLERGY_SEVERITY, severity))
            .orElse("");
    boolean alike = severities.size() == 1 && !worst.isEmpty();
    return Segment.empty("AL1")
        .with(2, category(allergy))
        .with(3, values.concept(allergy.topic(), allergy.name()))
        .with(4, worst)
        .with(
            5,
            DataTypeWriter.each(
                allergy.reactions(),
                each -> Field.of(alike ? Fhir.words(each.manifestation()) : each.words())))
        .with(6, DataTypeWriter.date(allergy.when()));
  }

  private String category(Statement allergy) {
    List<Base> categories = ElementWalker.values(allergy.source(), "category");
    return categories.size() == 1
        ? values.code(CodeTable.ALLERGY_CATEGORY, Fhir.text(categories.get(0)))
        : "";
  }

  private String beyondItsSegment(Statement statement) {
    if (fitsDg1(statement)) {
      return statement.remainingWords(
          Aspect.CODE, Aspect.SITE, Aspect.TIME, Aspect.RECORDED, Aspect.ASSERTER);
    }
    return category(statement).isEmpty()
        ? statement.remainingWords(Aspect.CODE, Aspect.REACTION, Aspect.TIME)
        : statement.remainingWords(Aspect.CODE, Aspect.REACTION, Aspect.TIME, Aspect.CATEGORY);
  }

  /** The recipient's own code, where its service table has one for this service. */
  Field service(CodeableConcept service) {
    return service.getCoding().stream()
        .flatMap(
            coding ->
                tables
                    .entryFor(CodeTable.SERVICE, coding.getSystem() + "|" + coding.getCode())
                    .stream())
        .findFirst()
        .map(entry -> Field.of(entry.code(), Fhir.words(service), "L"))
        .orElseGet(() -> values.concept(service));
  }

  /** The reasons that are in no DG1, for a message that has no other field for them. */
  Stream<String> reasonsInWords() {
    return Stream.concat(
            content.linkedReasons().stream()
                .filter(reason -> !fitsDg1(reason))
                .map(Statement::name),
            content.otherReasons().stream().filter(reason -> !reason.hasCoding()).map(Fhir::words))
        .map(reason -> Texts.labelled("Reason: ", reason));
  }

  /** Every reason, with its code only where it holds. */
  List<Field> reasons() {
    return Stream.concat(
            content.linkedReasons().stream()
                .map(
                    reason ->
                        reason.isPlainBut()
                            ? values.concept(reason.topic(), reason.name())
                            : Field.of("", reason.name())),
            content.otherReasons().stream().map(values::concept))
        .filter(reason -> !reason.isEmpty())
        .toList();
  }

  /** It is to be called last, since it says whatever has found no field. */
  List<Segment> notes(Stream<String> own) {
    List<String> lines = new ArrayList<>(content.cautions());
    own.forEach(lines::add);
    content.coverages().stream()
        .filter(each -> !each.isPlainBut())
        .map(content::inWords)
        .forEach(lines::add);
    lines.addAll(content.notes());
    return RepeatingSegments.notes(lines.stream());
  }
}
