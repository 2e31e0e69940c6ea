package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;

/** What PRB and GOL have in common: an action code, its time, a code and an id, and last a mood. */
final class ProblemAndGoalFields {
  private ProblemAndGoalFields() {}

  /** Those of that name which name something and are not deleted. */
  static List<SegmentGroup> stated(MappingContext context, String name) {
    List<SegmentGroup> stated = new ArrayList<>();
    for (SegmentGroup group : context.message.groups(name)) {
      if (group.head().get(1).equalsIgnoreCase("DE")) {
        NoteMapper.leaveOutDeleted(context, group, 1);
      } else if (context.codes.concept(group.head(), 3).isEmpty()) {
        context.note(NoteMapper.textOf(context, group));
      } else {
        group.head().skip(2);
        stated.add(group);
      }
    }
    return stated;
  }

  static Identifier id(MappingContext context, Segment segment) {
    return segment.get(4).isEmpty()
        ? new Identifier()
        : context.identifiers.entity(segment.field(4), true);
  }

  /**
   * The segment's notes. A warning comes first if its action (table 0287) or its mood (table 0725)
   * is unusual.
   */
  static List<Annotation> notes(MappingContext context, SegmentGroup group, int moodField) {
    Segment segment = group.head();
    List<Annotation> notes = new ArrayList<>();
    if (!segment.get(1).matches("(?i)AD|CO|LI|UC|UN|UP|SP|\\d*")) {
      notes.add(ClinicalCodes.notUnderstood(segment.get(1), segment.place(1), context.remarks));
    }
    if (!segment.get(moodField).matches("(?i)EVN|GOL|")) {
      notes.add(
          ClinicalCodes.notUnderstood(
              CodeMapper.words(segment.field(moodField)),
              segment.place(moodField),
              context.remarks));
    }
    NoteMapper.addTo(notes, NoteMapper.textOf(context, group));
    return notes;
  }
}
