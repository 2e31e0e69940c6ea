package io.referralgateway.format.datatype;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;

/** A row of outcome.csv: what came of a referral, and the state that it ends in. */
public record Outcome(String code, State state, String words) {

  public static List<Outcome> endingIn(State state, CodeTables tables) {
    return tables
        .entriesFor(CodeTable.OUTCOME, state.key())
        .map(entry -> new Outcome(entry.code(), state, Texts.first(entry.display(), entry.code())))
        .toList();
  }

  /** Every outcome of the table. */
  public static List<Outcome> all(CodeTables tables) {
    return Stream.of(State.COMPLETED, State.FAILED, State.DECLINED)
        .flatMap(end -> endingIn(end, tables).stream())
        .toList();
  }

  public CodeableConcept concept() {
    Coding coding =
        code.contains("|") ? Fhir.coding(code) : new Coding(Feedback.OUTCOME_CODES, code, null);
    return new CodeableConcept(coding.setDisplay(words));
  }

  public Observation item(ZonedDateTime now) {
    return Feedback.outcome(concept()).setEffective(Fhir.dateTime(now));
  }
}
