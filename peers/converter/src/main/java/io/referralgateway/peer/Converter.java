package io.referralgateway.peer;

import io.github.linuxforhealth.hl7.HL7ToFHIRConverter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Converts one file over and over, and prints the rate. It takes the file, and the seconds to warm
 * up and to measure.
 */
public final class Converter {
  private Converter() {}

  public static void main(String[] arguments) throws IOException {
    String message = Files.readString(Path.of(arguments[0]));
    HL7ToFHIRConverter converter = new HL7ToFHIRConverter();
    rate(converter, message, Long.parseLong(arguments[1]));
    System.out.println("rate " + rate(converter, message, Long.parseLong(arguments[2])));
  }

  private static double rate(HL7ToFHIRConverter converter, String message, long seconds) {
    long start = System.nanoTime();
    int count = 0;
    for (; System.nanoTime() - start < seconds * 1e9; count++) {
      if (!converter.convert(message).contains("Prediabetes")) {
        throw new IllegalStateException("the diagnosis was not converted");
      }
    }
    return count * 1e9 / (System.nanoTime() - start);
  }
}
