package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.Codes;
import io.referralgateway.format.hl7v2.read.field.Reading;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;

/** What PRB and GOL have in common: an action code, its time, a code and an id, and last a mood. */
final class CareSegments {
  private CareSegments() {}

  /** Those of that name which name something and are not deleted. */
  static List<SegmentGroup> stated(Reading reading, String name) {
    List<SegmentGroup> stated = new ArrayList<>();
    for (SegmentGroup group : reading.message.groups(name)) {
      if (group.head().get(1).equalsIgnoreCase("DE")) {
        reading.leaveOutDeleted(group, 1);
      } else if (reading.codes.concept(group.head(), 3).isEmpty()) {
        reading.note(NoteMapper.textOf(reading, group));
      } else {
        group.head().skip(2);
        stated.add(group);
      }
    }
    return stated;
  }

  static Identifier id(Reading reading, Segment segment) {
    return segment.get(4).isEmpty()
        ? new Identifier()
        : reading.identifiers.entity(segment.field(4), true);
  }

  /**
   * Its notes, after a warning for an action (table 0287) or a mood (table 0725) that is not the
   * usual one.
   */
  static List<Annotation> notes(Reading reading, SegmentGroup group, int moodField) {
    Segment segment = group.head();
    List<Annotation> notes = new ArrayList<>();
    if (!segment.get(1).matches("(?i)AD|CO|LI|UC|UN|UP|SP|\\d*")) {
      notes.add(ClinicalCodes.notUnderstood(segment.get(1), segment.place(1), reading.remarks));
    }
    if (!segment.get(moodField).matches("(?i)EVN|GOL|")) {
      notes.add(
          ClinicalCodes.notUnderstood(
              Codes.words(segment.field(moodField)), segment.place(moodField), reading.remarks));
    }
    NoteMapper.addTo(notes, NoteMapper.textOf(reading, group));
    return notes;
  }
}
