aapdlp_component(hdf5
  SOURCES checkpoint_file.cpp dataset.cpp handle.cpp image.cpp model_file.cpp ragged.cpp
          raw_file.cpp reader.cpp reader_open.cpp seal.cpp skeleton.cpp solution_file.cpp
          writer.cpp
  USES aapdlp_model aapdlp_output HDF5::HDF5)
