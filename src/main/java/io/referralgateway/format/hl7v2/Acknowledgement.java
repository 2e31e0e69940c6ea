package io.referralgateway.format.hl7v2;

import static java.util.stream.Collectors.joining;

import java.util.Locale;
import java.util.stream.Stream;

/**
 * What an answer's MSA and ERR segments say. Each part is empty where the answer lacks it.
 *
 * @param controlId MSA-2, the id of the message that is answered
 */
public record Acknowledgement(String code, String controlId, String text) {
  public static Acknowledgement of(V2Message answer) {
    Segment msa = answer.first("MSA");
    Stream<String> errors =
        answer.all("ERR").stream()
            .flatMap(
                err ->
                    Stream.of(
                        err.text(1), err.text(2), err.field(3).text(2), err.text(7), err.text(8)));
    String text =
        Stream.concat(Stream.of(msa.text(3)), errors)
            .filter(part -> !part.isEmpty())
            .distinct()
            .collect(joining("; "));
    return new Acknowledgement(msa.get(1).toUpperCase(Locale.ROOT), msa.field(2).text(), text);
  }

  public boolean isPositive() {
    return code.equals("AA") || code.equals("CA");
  }
}
