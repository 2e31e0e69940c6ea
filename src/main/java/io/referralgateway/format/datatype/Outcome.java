package io.referralgateway.format.datatype;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.time.ZonedDateTime;
import java.util.List;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;

/** A row of outcome.csv: what came of a referral, and the state that it ends in. */
public record Outcome(String code, State state, String words) {
  /** For a code that its table writes without a system. */
  private static final String SYSTEM = "urn:referral-gateway:outcome";

  public static List<Outcome> endingIn(State state, CodeTables tables) {
    return tables
        .entriesFor(CodeTable.OUTCOME, state.key())
        .map(entry -> new Outcome(entry.code(), state, Texts.first(entry.display(), entry.code())))
        .toList();
  }

  public Observation item(ZonedDateTime now) {
    Coding coding = code.contains("|") ? Fhir.coding(code) : new Coding(SYSTEM, code, null);
    return Feedback.outcome(new CodeableConcept(coding.setDisplay(words)))
        .setEffective(Fhir.dateTime(now));
  }
}
