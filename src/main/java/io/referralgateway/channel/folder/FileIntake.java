package io.referralgateway.channel.folder;

import io.referralgateway.partner.Partner;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A format's way in for a file. The first Spring bean of this type that knows the file takes it.
 */
public interface FileIntake {
  /** A file, with its sender where the folder tells that. */
  record Arrived(String name, BoundedInput input, @Nullable Partner partner) {}

  /**
   * What came of a file, all of which is on disk.
   *
   * @param causes why parts of it were refused
   * @param answers a spreadsheet that says what each row has done, if the file has rows
   */
  record Taken(List<String> causes, @Nullable Bytes answers) {
    /** The subfolder that the file goes to. */
    String shelf() {
      return causes.isEmpty() ? DONE : FAILED;
    }

    /** What is put beside the file, by the ending that is added to its name. */
    Map<String, Bytes> companions() {
      Map<String, Bytes> files = new HashMap<>();
      if (!causes.isEmpty()) {
        files.put(".why.txt", Bytes.of(String.join("\n", causes) + "\n"));
      }
      if (answers != null) {
        files.put(".answer.csv", answers);
      }
      return files;
    }
  }

  String DONE = "done";
  String FAILED = "failed";

  /** Empty for a file of another format. It throws if anything could not be stored. */
  Optional<Taken> take(Arrived file);

  static Taken byFirstOf(List<FileIntake> intakes, Arrived file) {
    return intakes.stream().flatMap(intake -> intake.take(file).stream()).findFirst().orElseThrow();
  }
}
