package io.referralgateway.channel.plain;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonValue;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Locale;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * What a message or a row has done. It is what a resend gets, so it has nothing that the gate could
 * since have withdrawn.
 *
 * @param result null if it is refused
 * @param recipient empty while the referral has none
 */
public record PlainAnswer(
    @Nullable Result result,
    String id,
    String number,
    String recipient,
    List<String> remarks,
    List<Faults.Fault> errors) {
  /** What has become of the referral. */
  public enum Result {
    MADE,
    CHANGED,
    CANCELLED,
    REPORTED,
    UNCHANGED,
    ALREADY_OPEN;

    @JsonValue
    public String words() {
      return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
  }

  public static PlainAnswer in(Answer answer) {
    return JsonMapper.shared().readValue(answer.body().array(), PlainAnswer.class);
  }

  static PlainAnswer refused(List<Faults.Fault> errors) {
    return new PlainAnswer(null, "", "", "", List.of(), errors);
  }

  public List<String> sentences() {
    return remarks.stream().map(remark -> StringUtils.capitalize(remark) + ".").toList();
  }

  /** Its errors in one text. */
  public String detail() {
    return errors.stream().map(Faults.Fault::words).collect(joining(". "));
  }

  Answer withStatus(int status) {
    return new Answer(status, new Bytes(JsonMapper.shared().writeValueAsBytes(this)));
  }
}
