"""Files to plant objects, and results to files."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "cables": "format_network",
        "checkpoints": "read_checkpoint saver",
        "saved_boundary": "load_boundary save_boundary",
        "shapes": "read_shape",
        "windio.write": "windio_files",
        "yaw_table": "YawTable read_yaw_table write_yaw_table",
    },
)
