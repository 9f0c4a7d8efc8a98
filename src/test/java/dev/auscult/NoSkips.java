package dev.auscult;

import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.LifecycleMethodExecutionExceptionHandler;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;
import org.opentest4j.TestAbortedException;

/**
 * In a full run, which {@code AUSCULT_TEST_DATA} asks for, a failed assumption fails its test, so
 * that a missing program cannot pass for success. JUnit finds this class as a service.
 */
public final class NoSkips
    implements TestExecutionExceptionHandler, LifecycleMethodExecutionExceptionHandler {
  @Override
  public void handleTestExecutionException(ExtensionContext context, Throwable thrown)
      throws Throwable {
    throw judged(thrown);
  }

  @Override
  public void handleBeforeAllMethodExecutionException(ExtensionContext context, Throwable thrown)
      throws Throwable {
    throw judged(thrown);
  }

  @Override
  public void handleBeforeEachMethodExecutionException(ExtensionContext context, Throwable thrown)
      throws Throwable {
    throw judged(thrown);
  }

  private static Throwable judged(Throwable thrown) {
    return thrown instanceof TestAbortedException && TestData.isNamed()
        ? new AssertionError(
            "With AUSCULT_TEST_DATA set, no test may be skipped. " + thrown.getMessage(), thrown)
        : thrown;
  }
}
