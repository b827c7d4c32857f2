"""The benchmark harness. Its public interface is the `hausp-bench` command and `config.yaml`."""
