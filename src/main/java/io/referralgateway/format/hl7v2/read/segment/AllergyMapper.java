package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.AllergyIntolerance.AllergyIntoleranceReactionComponent;
import org.hl7.fhir.r4.model.AllergyIntolerance.AllergyIntoleranceSeverity;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;

/** AL1 and IAM, whose first five fields are the same, as AllergyIntolerance. */
public final class AllergyMapper {
  /** AL1-4 has one severity, so a reaction that differs has its own behind its name. */
  private static final Pattern OWN_SEVERITY = Pattern.compile("(.+) \\((mild|moderate|severe)\\)");

  private AllergyMapper() {}

  public static void map(MappingContext context) {
    for (SegmentGroup group : context.message.groups("AL1", "IAM")) {
      Segment segment = group.head();
      boolean isIam = segment.name().equals("IAM");
      segment.skip(1);
      CodeableConcept allergen = context.codes.concept(segment, 3);
      if (isIam && segment.get(6).equalsIgnoreCase("D")) {
        NoteMapper.leaveOutDeleted(context, group, 6);
      } else if (allergen.isEmpty()) {
        context.note(NoteMapper.textOf(context, group));
      } else {
        AllergyIntolerance allergy = ClinicalCodes.allergy(allergen);
        context
            .codes
            .lookUp(CodeTable.ALLERGY_CATEGORY, segment, 2)
            .map(AllergyIntolerance.AllergyIntoleranceCategory::fromCode)
            .ifPresent(allergy::addCategory);
        context.times.dateTime(segment, isIam ? 11 : 6).ifPresent(allergy::setOnset);
        reactions(context, segment, 5, 4, allergy);
        if (isIam) {
          iam(context, group, allergy);
        }
        context.addSupportingInfo("allergy", allergy);
      }
    }
  }

  private static void reactions(
      MappingContext context,
      Segment segment,
      int field,
      int severityField,
      AllergyIntolerance allergy) {
    AllergyIntoleranceReactionComponent shared = new AllergyIntoleranceReactionComponent();
    if (!segment.get(severityField).equalsIgnoreCase("U")) {
      ClinicalCodes.setSeverity(
          shared,
          segment.get(severityField),
          CodeMapper.words(segment.field(severityField)),
          context.tables);
    }
    for (Field value : segment.repeats(field)) {
      Matcher own = OWN_SEVERITY.matcher(value.text());
      if (value.components().size() == 1 && own.matches()) {
        allergy
            .addReaction()
            .setSeverity(AllergyIntoleranceSeverity.fromCode(own.group(2)))
            .addManifestation()
            .setText(own.group(1));
      } else {
        shared.addManifestation(context.codes.codeOrText(value, segment.place(field)));
      }
    }
    if (shared.hasManifestation()
        || shared.hasDescription()
        || (shared.hasSeverity()
            && allergy.getReaction().stream()
                .noneMatch(each -> each.getSeverity() == shared.getSeverity()))) {
      AbsentValue.ifEmpty(shared.getManifestationFirstRep());
      allergy.addReaction(shared);
    }
  }

  private static void iam(MappingContext context, SegmentGroup group, AllergyIntolerance allergy) {
    Segment iam = group.head();
    List<Annotation> notes = allergy.getNote();
    group.members("IAR").forEach(iar -> reactions(context, iar, 1, 2, allergy));
    if (!iam.get(6).matches("(?i)[AUXS]?")) {
      notes.add(ClinicalCodes.notUnderstood(iam.get(6), iam.place(6), context.remarks));
    }
    if (!iam.get(7).isEmpty()) {
      allergy.addIdentifier(context.identifiers.entity(iam.field(7), true));
    }
    switch (iam.get(9).toUpperCase(Locale.ROOT)) {
      case "AL" -> allergy.setType(AllergyIntolerance.AllergyIntoleranceType.ALLERGY);
      case "IN" -> allergy.setType(AllergyIntolerance.AllergyIntoleranceType.INTOLERANCE);
      case "AD" -> NoteMapper.addPart(notes, "Kind: adverse reaction");
      case "CT" -> NoteMapper.addPart(notes, "Kind: contraindication");
      default ->
          NoteMapper.addPart(notes, Texts.labelled("Kind: ", CodeMapper.words(iam.field(9))));
    }
    context.times.dateTime(iam, 13).ifPresent(allergy::setRecordedDateElement);
    context
        .demographics
        .name(iam, 14)
        .ifPresent(name -> allergy.getAsserter().setDisplay(name.getNameAsSingleString()));
    context
        .codes
        .status(CodeTable.ALLERGY_STATUS, iam, 17, notes)
        .ifPresent(status -> ClinicalCodes.setStatus(allergy, status));
    NoteMapper.addTo(notes, iam.text(8));
    NoteMapper.addPart(notes, Texts.labelled("Onset: ", iam.text(12)));
    NoteMapper.addTo(notes, NoteMapper.textOf(context, group));
  }
}
