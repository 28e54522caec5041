aapdlp_component(parallel SOURCES comm.cpp transfer.cpp)
aapdlp_component(petsc SOURCES exchange.cpp halo.cpp matrix.cpp memory.cpp node.cpp petsc.cpp point.cpp
                 USES aapdlp_model PkgConfig::PETSC)
